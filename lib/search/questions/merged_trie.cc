#include "lib/search/questions/merged_trie.h"

#include <algorithm>
#include <functional>
#include <limits>

#include "lib/support/base/listener.h"

namespace tally {

absl::StatusOr<std::unique_ptr<MergedTrie>> MergedTrie::Open(
    const ArchiveList& archives, std::string prefix, const StringBounds& bounds,
    const Resources& resources) {
  std::unique_ptr<MergedTrie> trie(
      new MergedTrie(std::move(prefix), bounds, resources.memory));
  RETURN_IF_ERROR(Aggregate(*trie, bounds, archives, resources));
  for (const auto& [weight, term] : trie->text_terms_) {
    trie->AddToRoot(term, trie->terms_[term].texts.Root());
  }
  trie->SharePageCache();
  return trie;
}

void MergedTrie::AddToRoot(uint32_t term, Node node) {
  if (node.empty()) return;
  root_.parts.push_back({term, node});
  root_.count += node.count() * terms_[term].trie.weight;
}

absl::StatusOr<std::optional<Aggregator::Matches>> MergedTrie::AddTrie(
    const WeightedTrie& term) {
  const Trie& trie = *term.segment->index();
  Matches matches(1);
  ASSIGN_OR_RETURN(matches[0], trie.Descend(trie.Root(), prefix_));
  if (bounds_.leading_newline) {
    const Node starts = {0, term.segment->piece_count()};
    ASSIGN_OR_RETURN(matches.emplace_back(),
                     trie.Descend(starts, std::string_view(prefix_).substr(1)));
  }
  std::erase_if(matches, std::mem_fn(&Node::empty));
  if (matches.empty() || term.weight == 0) return matches;
  const std::lock_guard lock(mutex_);
  terms_.push_back({term, {}});
  for (const Node node : matches) AddToRoot(terms_.size() - 1, node);
  return matches;
}

absl::Status MergedTrie::AddTexts(std::span<const WeightedText> terms) {
  const std::lock_guard lock(mutex_);
  const uint64_t most =
      std::min<uint64_t>(memory_ / 2, std::numeric_limits<uint32_t>::max() - 1);
  for (const auto [text, weight] : terms) {
    const auto [entry, added] = text_terms_.try_emplace(weight, terms_.size());
    if (added) terms_.push_back({{.weight = weight}, {}});
    TextTrie& texts = terms_[entry->second].texts;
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

absl::Status MergedTrie::Children(const MergedNode& node, size_t depth,
                                  std::vector<MergedEdge>& edges) {
  thread_local std::vector<Edge> own;
  edges.clear();
  for (const auto& [index, part] : node.parts) {
    Term& term = terms_[index];
    if (term.trie.segment) {
      RETURN_IF_ERROR(term.trie.segment->index()->Children(part, own));
    } else {
      term.texts.Children(part, depth, own);
    }
    auto edge = edges.begin();
    for (const auto& [byte, child] : own) {
      while (edge != edges.end() && edge->byte < byte) ++edge;
      if (edge == edges.end() || edge->byte != byte) {
        edge = edges.insert(edge, {byte, {}});
      }
      edge->child.count += child.count() * term.trie.weight;
      edge->child.parts.push_back({index, child});
    }
  }
  std::erase_if(edges,
                [](const MergedEdge& edge) { return edge.child.count == 0; });
  return absl::OkStatus();
}

// The walk may come to any page of any segment. Each gets a share by its size.
void MergedTrie::SharePageCache() const {
  double total = 0;
  for (const Term& term : terms_) {
    if (term.trie.segment) total += term.trie.segment->text_bytes();
  }
  for (const Term& term : terms_) {
    if (const auto& segment = term.trie.segment) {
      segment->LimitPageCache(segment->text_bytes() / total * memory_ / 2);
    }
  }
}

}  // namespace tally
