// Hunt's pruned cyclic counting trie (§7).
//
// A node counts a pattern in texts that are each read as a cycle. A pattern
// that is as common as its own suffix has the same followers, so it gets no
// node, and the edge to it leads to the suffix's node instead. That leaves
// fewer than two nodes for each byte: the trie is the suffix automaton of the
// cycles. The nodes that are no other's suffix have one edge each, and spell
// the texts.

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "format/status.h"

namespace tally::lab {

class CountSource;

// Immutable. Calls that return a status fail, with DataLoss, only if the counts
// were forged.
class CountingTrie {
 public:
  using NodeId = uint32_t;  // Breadth first. The root is 0.

  struct Node {
    uint32_t count = 0;
    uint32_t depth = 0;  // The length of its pattern.
    NodeId suffix = 0;   // The node of its longest proper suffix.
    uint32_t first_edge = 0;
    uint32_t edge_count = 0;

    friend bool operator==(const Node&, const Node&) = default;
  };

  // How often `byte` follows is the count of `target`.
  struct Edge {
    NodeId target = 0;
    uint8_t byte = 0;

    friend bool operator==(const Edge&, const Edge&) = default;
  };

  struct Text {
    uint32_t length = 0;
    NodeId start = 0;  // Where its cycle breaks. The root if it is empty.

    friend bool operator==(const Text&, const Text&) = default;
  };

  struct Occurrence {
    uint32_t text = 0;
    uint32_t offset = 0;

    friend bool operator==(const Occurrence&, const Occurrence&) = default;
  };

  // Takes time n log n, however long the repeats.
  static CountingTrie Of(std::string_view text);

  // Adds the counts of two tries without spelling a text (§3.1). The result
  // holds the texts of `a`, then those of `b`.
  static absl::StatusOr<CountingTrie> Merge(const CountingTrie& a,
                                            const CountingTrie& b);

  // Asks for the followers of each node in turn, and prunes them.
  static absl::StatusOr<CountingTrie> Grow(uint32_t total, CountSource& source);

  std::span<const Node> nodes() const { return nodes_; }
  std::span<const Text> texts() const { return texts_; }
  uint32_t total() const { return nodes_[0].count; }

  // In the order of their bytes.
  std::span<const Edge> EdgesOf(NodeId node) const {
    return std::span(edges_).subspan(nodes_[node].first_edge,
                                     nodes_[node].edge_count);
  }

  // The edges of the node's suffix: all that can follow it, each with a bound
  // on its count. For the root, every byte with an edge to the root.
  std::span<const Edge> CandidatesOf(NodeId node) const;

  // The nodes that are no other's suffix, in ascending order.
  std::vector<NodeId> CycleNodes() const;

  // One step for each byte of `pattern`. Matches may wrap round a text's end.
  uint32_t Count(std::string_view pattern) const;
  // Where the matches begin, in order. Walks every cycle.
  absl::StatusOr<std::vector<Occurrence>> Locate(
      std::string_view pattern) const;

  // Checks that every count is true of the texts that the cycles spell.
  absl::Status Verify() const;

  // Appends one text to `out`.
  absl::Status Spell(size_t text, std::string& out) const;

  // The byte before each rotation of each text, in the rotations' order: the
  // Burrows-Wheeler transform, by a depth-first walk in linear time (§7.4).
  absl::StatusOr<std::string> Transform() const;

  friend bool operator==(const CountingTrie&, const CountingTrie&) = default;

 private:
  CountingTrie() = default;

  std::vector<Node> nodes_;
  std::vector<Edge> edges_;
  std::vector<Text> texts_;
};

// Where a growing trie gets its counts: a text, two tries, or coded bits.
class CountSource {
 public:
  virtual ~CountSource() = default;

  // Sets how often each of the node's candidates follows it; the counts start
  // at zero. Called for each node in turn. False stops the growth.
  virtual bool CountFollowers(const CountingTrie& trie,
                              CountingTrie::NodeId node,
                              std::span<uint32_t> counts) = 0;

  // That candidate of the last call has become the next node.
  virtual void Branched(size_t /*candidate*/) {}

  // Called once the trie has all its nodes.
  virtual std::vector<CountingTrie::Text> Texts(const CountingTrie& trie) = 0;
};

}  // namespace tally::lab
