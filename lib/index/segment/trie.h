// Hunt's counting trie as an FM-index (Ferragina and Manzini, "Opportunistic
// data structures with applications"). The BWT is that of the reversed text, so
// backward search reads a pattern from its first byte to its last.

#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "format/status.h"
#include "lib/index/segment/lazy.h"

namespace tally {

class Pages;
class SegmentBody;

// The rows that end with one string. Its count is how often the string occurs.
struct Node {
  uint32_t begin = 0;
  uint32_t end = 0;

  uint32_t count() const { return end - begin; }
  bool empty() const { return begin == end; }

  friend bool operator==(const Node&, const Node&) = default;
};

inline uint64_t RowCount(std::span<const Node> nodes) {
  uint64_t rows = 0;
  for (const Node node : nodes) rows += node.count();
  return rows;
}

// One row in each `gap` of those of `nodes`, from the middle of the first gap.
inline std::vector<Node> EveryNthRow(std::span<const Node> nodes,
                                     uint64_t gap) {
  std::vector<Node> rows;
  uint64_t next = gap / 2;
  for (const Node node : nodes) {
    for (; next < node.count(); next += gap) {
      const auto row = static_cast<uint32_t>(node.begin + next);
      rows.push_back({row, row + 1});
    }
    next -= node.count();
  }
  return rows;
}

struct Edge {
  uint8_t byte = 0;
  Node child;

  friend bool operator==(const Edge&, const Edge&) = default;
};

// Reads pages on demand, never samples. Thread-safe. DataLoss if a page that it
// reads is damaged.
class Trie {
 public:
  // `body` must outlive the trie.
  explicit Trie(const SegmentBody& body);
  ~Trie();

  // Whether its strings are the lines, and not the pieces. A pattern may then
  // end with a newline, but the node of one has no children.
  bool of_lines() const;

  // The empty string: every row. Any part of a node serves as a node.
  Node Root() const;
  // The rows at which the strings begin, in the order of the text.
  Node Starts() const;
  absl::StatusOr<Node> Child(Node node, uint8_t byte) const;
  // The node for `node`'s string followed by `text`. Stops early once empty.
  absl::StatusOr<Node> Descend(Node node, std::string_view text) const;
  // Replaces `edges` with the children that are not empty, by byte. The rest of
  // the node's rows hold the end marker: a piece ends there.
  absl::Status Children(Node node, std::vector<Edge>& edges) const;

  // The rows of `node` at which a line ends without a newline, ascending. Only
  // for a trie of lines.
  absl::StatusOr<std::vector<Node>> OpenEnds(Node node) const;

  // For a caller that steps through a remote trie, to save it rounds. Each is
  // free if the next step's pages are in memory. Descend needs neither.
  bool remote() const;
  // Says that `text` will be followed from `node`, a byte at a time.
  absl::Status ExpectPath(Node node, std::string_view text) const;
  // Says that each of `nodes` will be stepped from, the first one next.
  absl::Status ExpectChildren(std::span<const Node> nodes) const;

  // What it answers from, for the rest of this library.
  absl::StatusOr<const Pages*> GetPages() const;

 private:
  const SegmentBody& body_;
  Lazy<Pages> pages_;
};

}  // namespace tally
