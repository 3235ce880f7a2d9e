#include "tools/papers/hunt/counting_trie.h"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

namespace tally::lab {
namespace {

using TrieEdge = CountingTrie::Edge;
using TrieNodeId = CountingTrie::NodeId;

constexpr std::array<TrieEdge, 256> kRootCandidates = [] {
  std::array<TrieEdge, 256> edges;
  for (int byte = 0; byte < 256; ++byte) edges[byte].byte = byte;
  return edges;
}();

absl::Status NoCycle() { return Malformed("the counts are those of no text"); }

std::optional<TrieNodeId> Descend(const CountingTrie& trie,
                                  std::string_view pattern) {
  TrieNodeId node = 0;
  for (const uint8_t byte : pattern) {
    const std::span<const TrieEdge> edges = trie.EdgesOf(node);
    const auto edge = std::partition_point(
        edges.begin(), edges.end(),
        [byte](TrieEdge other) { return other.byte < byte; });
    if (edge == edges.end() || edge->byte != byte) return std::nullopt;
    node = edge->target;
  }
  return node;
}

// Calls visit(offset, node, byte) for each byte of a text, with the node that
// the bytes before it lead to.
template <typename Visit>
absl::Status WalkCycle(const CountingTrie& trie, CountingTrie::Text text,
                       Visit visit) {
  TrieNodeId node = text.start;
  for (uint32_t offset = 0; offset < text.length; ++offset) {
    const std::span<const TrieEdge> edges = trie.EdgesOf(node);
    if (edges.size() != 1) return NoCycle();
    visit(offset, node, edges[0].byte);
    node = edges[0].target;
  }
  return node == text.start ? absl::OkStatus() : NoCycle();
}

// The offset `distance` bytes before `offset` in a cycle.
uint32_t OffsetBefore(uint32_t offset, uint64_t distance, uint32_t length) {
  return (offset + length - distance % length) % length;
}

// A node, and the length of a path to it.
struct Reach {
  TrieNodeId node = 0;
  uint64_t length = 0;
};

class DepthFirstWalk {
 public:
  explicit DepthFirstWalk(const CountingTrie& trie)
      : trie_(trie), places_(trie.nodes().size()), jumps_(places_.size()) {}

  absl::StatusOr<std::string> Run() {
    RETURN_IF_ERROR(PlaceCycles());
    std::string last_column;
    std::vector<Reach> stack = {{}};
    while (!stack.empty()) {
      const Reach top = stack.back();
      stack.pop_back();
      ASSIGN_OR_RETURN(const Reach jump, JumpFrom(top.node));
      const uint64_t length = top.length + jump.length;
      if (const auto& place = places_[jump.node]) {
        const std::string& text = texts_[place->text];
        last_column.append(
            trie_.nodes()[jump.node].count,
            text[OffsetBefore(place->offset, length + 1, text.size())]);
        continue;
      }
      const std::span<const TrieEdge> edges = trie_.EdgesOf(jump.node);
      for (size_t i = edges.size(); i-- > 0;) {
        stack.push_back({edges[i].target, length + 1});
      }
    }
    return last_column;
  }

 private:
  absl::Status PlaceCycles() {
    for (const CountingTrie::Text text : trie_.texts()) {
      const auto index = static_cast<uint32_t>(texts_.size());
      std::string& bytes = texts_.emplace_back();
      RETURN_IF_ERROR(WalkCycle(
          trie_, text, [&](uint32_t offset, TrieNodeId node, uint8_t byte) {
            places_[node] = {index, offset};
            bytes.push_back(static_cast<char>(byte));
          }));
    }
    return absl::OkStatus();
  }

  // Skips the nodes of one edge, up to a fork or a cycle. Many paths share each
  // such chain, so the jumps are remembered.
  absl::StatusOr<Reach> JumpFrom(TrieNodeId node) {
    chain_.clear();
    while (jumps_[node].length == 0 && !places_[node] &&
           trie_.EdgesOf(node).size() == 1) {
      if (chain_.size() == jumps_.size()) return NoCycle();
      chain_.push_back(node);
      node = trie_.EdgesOf(node)[0].target;
    }
    Reach jump = jumps_[node].length > 0 ? jumps_[node] : Reach{node};
    for (size_t i = chain_.size(); i-- > 0;) {
      ++jump.length;
      jumps_[chain_[i]] = jump;
    }
    return jump;
  }

  const CountingTrie& trie_;
  std::vector<std::string> texts_;
  std::vector<std::optional<CountingTrie::Occurrence>> places_;  // By node.
  std::vector<Reach> jumps_;                                     // By node.
  std::vector<TrieNodeId> chain_;
};

}  // namespace

absl::StatusOr<CountingTrie> CountingTrie::Grow(uint32_t total,
                                                CountSource& source) {
  CountingTrie trie;
  std::vector<Node>& nodes = trie.nodes_;
  std::vector<Edge>& edges = trie.edges_;
  nodes.push_back({.count = total});
  std::vector<Edge> candidates;
  std::vector<uint32_t> counts;
  for (NodeId id = 0; id < nodes.size(); ++id) {
    const std::span<const Edge> moving = trie.CandidatesOf(id);
    candidates.assign(moving.begin(), moving.end());
    counts.assign(candidates.size(), 0);
    if (!source.CountFollowers(trie, id, counts)) return NoCycle();
    nodes[id].first_edge = edges.size();
    uint64_t sum = 0;
    for (size_t i = 0; i < counts.size(); ++i) {
      if (counts[i] == 0) continue;
      sum += counts[i];
      Edge edge = candidates[i];
      if (counts[i] != nodes[edge.target].count) {
        nodes.push_back({counts[i], nodes[id].depth + 1, edge.target});
        edge.target = nodes.size() - 1;
        source.Branched(i);
      }
      edges.push_back(edge);
    }
    nodes[id].edge_count = edges.size() - nodes[id].first_edge;
    // True counts stay within these sizes.
    if (sum != nodes[id].count || nodes.size() > 2 * uint64_t{total} + 1 ||
        edges.size() > nodes.size() + total) {
      return NoCycle();
    }
  }
  trie.texts_ = source.Texts(trie);
  return trie;
}

std::span<const CountingTrie::Edge> CountingTrie::CandidatesOf(
    NodeId node) const {
  if (node == 0) return kRootCandidates;
  return EdgesOf(nodes_[node].suffix);
}

std::vector<CountingTrie::NodeId> CountingTrie::CycleNodes() const {
  std::vector<bool> is_suffix(nodes_.size());
  for (const Node& node : std::span(nodes_).subspan(1)) {
    is_suffix[node.suffix] = true;
  }
  std::vector<NodeId> cycle;
  for (NodeId id = 0; id < nodes_.size(); ++id) {
    if (!is_suffix[id]) cycle.push_back(id);
  }
  return cycle;
}

uint32_t CountingTrie::Count(std::string_view pattern) const {
  const std::optional<NodeId> node = Descend(*this, pattern);
  return node ? nodes_[*node].count : 0;
}

absl::StatusOr<std::vector<CountingTrie::Occurrence>> CountingTrie::Locate(
    std::string_view pattern) const {
  std::vector<Occurrence> found;
  const std::optional<NodeId> match = Descend(*this, pattern);
  if (!match) return found;
  std::vector<bool> ends_with_pattern(nodes_.size());
  for (NodeId id = *match; id < nodes_.size(); ++id) {
    ends_with_pattern[id] =
        id == *match || ends_with_pattern[nodes_[id].suffix];
  }
  for (uint32_t index = 0; index < texts_.size(); ++index) {
    const Text text = texts_[index];
    RETURN_IF_ERROR(
        WalkCycle(*this, text, [&](uint32_t end, NodeId node, uint8_t) {
          if (!ends_with_pattern[node]) return;
          found.push_back(
              {index, OffsetBefore(end, pattern.size(), text.length)});
        }));
  }
  std::sort(found.begin(), found.end(), [](Occurrence a, Occurrence b) {
    return std::pair(a.text, a.offset) < std::pair(b.text, b.offset);
  });
  return found;
}

absl::Status CountingTrie::Verify() const {
  // How often the cycles take each edge, or one from a node that ends with its
  // node's pattern.
  std::vector<uint32_t> uses(edges_.size());
  for (const Text text : texts_) {
    RETURN_IF_ERROR(WalkCycle(*this, text, [&](uint32_t, NodeId node, uint8_t) {
      ++uses[nodes_[node].first_edge];
    }));
  }
  for (NodeId id = nodes_.size(); id-- > 0;) {
    const Node& node = nodes_[id];
    uint32_t above = nodes_[node.suffix].first_edge;
    for (uint32_t i = 0; i < node.edge_count; ++i) {
      const uint32_t edge = node.first_edge + i;
      if (uses[edge] != nodes_[edges_[edge].target].count) return NoCycle();
      while (edges_[above].byte != edges_[edge].byte) ++above;
      uses[above] += uses[edge];
    }
  }
  return absl::OkStatus();
}

absl::Status CountingTrie::Spell(size_t text, std::string& out) const {
  return WalkCycle(*this, texts_[text], [&](uint32_t, NodeId, uint8_t byte) {
    out.push_back(static_cast<char>(byte));
  });
}

absl::StatusOr<std::string> CountingTrie::Transform() const {
  return DepthFirstWalk(*this).Run();
}

}  // namespace tally::lab
