#include "lib/search/questions/merged_trie.h"

#include <algorithm>
#include <functional>
#include <limits>

#include "lib/support/base/listener.h"
#include "lib/support/base/task_window.h"

namespace tally {
namespace {

bool EndsLineOfLineTrie(TermNode part) {
  return part.term->joiner != nullptr &&
         IsNewlineNode(*part.term->segment->index(), part.node);
}

bool IsRemoteTerm(TermNode part) {
  return part.term->segment && part.term->segment->index()->remote();
}

// So that a node takes one round, and not one for each segment.
absl::Status FetchChildrenOfParts(std::span<const TermNode> parts) {
  if (parts.size() < 2 || std::ranges::none_of(parts, IsRemoteTerm))
    return absl::OkStatus();
  return ParallelForReading(parts.size(), 1, kAnyMemory, [&](size_t i) {
    const auto& [term, node] = parts[i];
    return term->segment ? term->segment->index()->ExpectChildren({&node, 1})
                         : absl::OkStatus();
  });
}

}  // namespace

absl::StatusOr<std::unique_ptr<MergedTrie>> MergedTrie::Open(
    const ArchiveList& archives, std::string prefix, const StringBounds& bounds,
    std::span<const std::string> delimiters, const Resources& resources) {
  std::unique_ptr<MergedTrie> trie(
      new MergedTrie(std::move(prefix), bounds, delimiters, resources));
  RETURN_IF_ERROR(Aggregate(*trie, bounds, archives, resources));
  for (auto& [weight, term] : trie->text_terms_) {
    term.weight = weight;
    trie->AddToRoot({&term, term.texts.Root()});
  }
  trie->SharePageCache();
  return trie;
}

void MergedTrie::AddToRoot(TermNode part) {
  if (part.node.empty()) return;
  root_.parts.push_back(part);
  root_.count += part.node.count() * part.term->weight;
}

absl::StatusOr<std::optional<Aggregator::Matches>> MergedTrie::AddTrie(
    const WeightedTrie& term) {
  const Trie& trie = *term.segment->index();
  if (trie.of_lines()) return AddLineTrie(term);
  std::vector<Node> nodes(1);
  ASSIGN_OR_RETURN(nodes[0], trie.Descend(trie.Root(), prefix_));
  if (bounds_.leading_newline) {
    ASSIGN_OR_RETURN(
        nodes.emplace_back(),
        trie.Descend(trie.Starts(), std::string_view(prefix_).substr(1)));
  }
  std::erase_if(nodes, std::mem_fn(&Node::empty));
  if (!nodes.empty() && term.weight != 0) {
    const std::lock_guard lock(mutex_);
    terms_.push_back({term.weight, term.segment});
    for (const Node node : nodes) AddToRoot({&terms_.back(), node});
  }
  return Matches{.counted = {std::move(nodes)}};
}

absl::StatusOr<std::optional<Aggregator::Matches>> MergedTrie::AddLineTrie(
    const WeightedTrie& term) {
  const Trie& trie = *term.segment->index();
  const std::string_view prefix =
      std::string_view(prefix_).substr(bounds_.leading_newline ? 1 : 0);
  const bool is_node = !RunsPastNewline(prefix);
  LineHits hits;
  if (is_node) {
    const Node from = bounds_.leading_newline ? trie.Starts() : trie.Root();
    ASSIGN_OR_RETURN(hits.nodes.emplace_back(), trie.Descend(from, prefix));
  } else {
    ASSIGN_OR_RETURN(hits, RarestPart(trie, prefix));
  }
  if (hits.rows() == 0) return Matches();
  if (term.weight != 0) {
    // A joiner reads under a lock that it shares, where it must not wait.
    if (!is_node) RETURN_IF_ERROR(AwaitWorker());
    std::unique_lock lock(mutex_);
    LineJoiner& joiner =
        joiners_.emplace_back(term, join_context_, joiners_.size());
    terms_.push_back({term.weight, term.segment, &joiner});
    if (is_node) {
      AddToRoot({&terms_.back(), hits.nodes[0]});
    } else {
      lock.unlock();
      ASSIGN_OR_RETURN(const auto parts, joiner.Find(prefix_, 0, hits));
      lock.lock();
      for (const TermNode part : parts) AddToRoot(part);
    }
  }
  if (bounds_.spans_lines) hits.around.lines_after += bounds_.longest_extension;
  return Matches{.counted = std::move(hits)};
}

absl::Status MergedTrie::AddTexts(std::span<const WeightedText> terms) {
  const std::lock_guard lock(mutex_);
  const uint64_t most =
      std::min<uint64_t>(memory_ / 2, std::numeric_limits<uint32_t>::max() - 1);
  for (const auto [text, weight] : terms) {
    TextTrie& texts = text_terms_[weight].texts;
    text_bytes_ -= texts.bytes();
    if (text_bytes_ > most ||
        !texts.Add(text, prefix_, bounds_.longest_extension,
                   most - text_bytes_)) {
      return WithOption("prefix", absl::ResourceExhaustedError(
                                      "too many occurrences lie in data that "
                                      "is stored without a trie"));
    }
    text_bytes_ += texts.bytes();
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<TermNode>> MergedTrie::JoinLines(
    const MergedNode& node, std::string_view path) {
  // Fewer occurrences than this do not repay starting a thread.
  constexpr uint64_t kLeastToShare = 1000;
  const std::string string = prefix_ + std::string(path);
  std::vector<std::vector<TermNode>> joined(node.parts.size());
  RETURN_IF_ERROR(ParallelFor(
      joined.size(),
      node.count < kLeastToShare ? 1 : join_context_.workers.size(),
      [&](size_t i) -> absl::Status {
        const TermNode part = node.parts[i];
        if (LineJoiner* joiner = part.term->joiner) {
          ASSIGN_OR_RETURN(joined[i],
                           joiner->Find(string, path.size(), {{part.node}}));
        } else {
          joined[i] = {part};
        }
        return absl::OkStatus();
      }));
  std::vector<TermNode> parts;
  for (const auto& some : joined)
    parts.insert(parts.end(), some.begin(), some.end());
  return parts;
}

absl::Status MergedTrie::Children(const MergedNode& node, std::string_view path,
                                  std::vector<MergedEdge>& edges) {
  std::span<const TermNode> parts = node.parts;
  std::vector<TermNode> joined;
  if (std::ranges::any_of(parts, EndsLineOfLineTrie)) {
    ASSIGN_OR_RETURN(joined, JoinLines(node, path));
    parts = joined;
  }
  RETURN_IF_ERROR(FetchChildrenOfParts(parts));
  thread_local std::vector<Edge> own;
  edges.clear();
  for (const auto& [term, part] : parts) {
    if (term->segment) {
      RETURN_IF_ERROR(term->segment->index()->Children(part, own));
    } else {
      term->texts.Children(part, path.size() - term->depth, own);
    }
    auto edge = edges.begin();
    for (const auto& [byte, child] : own) {
      while (edge != edges.end() && edge->byte < byte) ++edge;
      if (edge == edges.end() || edge->byte != byte) {
        edge = edges.insert(edge, {byte, {}});
      }
      edge->child.count += child.count() * term->weight;
      edge->child.parts.push_back({term, child});
    }
  }
  std::erase_if(edges,
                [](const MergedEdge& edge) { return edge.child.count == 0; });
  return absl::OkStatus();
}

// The walk may come to any page of any segment. Each gets a share by its size.
void MergedTrie::SharePageCache() const {
  double total = 0;
  for (const TrieTerm& term : terms_) total += term.segment->text_bytes();
  for (const TrieTerm& term : terms_) {
    term.segment->LimitPageCache(term.segment->text_bytes() / total * memory_ /
                                 2);
  }
}

}  // namespace tally
