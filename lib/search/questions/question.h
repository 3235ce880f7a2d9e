// The one way in which every question reaches the live members.
//
// How often a string occurs in them is a weighted sum of how often it occurs in
// a few terms, each a trie or a text:
//
// - Each trie, at the commonest weight of its pieces.
// - The pieces that have another weight, at the difference; or only their bytes
//   round the places that the question cares about, if those are few.
// - The pieces of stored segments.
// - Seams and holes, which add what lies in no one piece.
//
// So a question need only know how to answer for a trie and for a text.

#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "format/status.h"
#include "lib/store/read/archive.h"
#include "lib/support/base/parallel.h"

namespace tally {

using Archives = std::span<const Archive* const>;

// Weights and sums are taken modulo 2^64: a term may subtract, but no total is
// negative.
using Weight = uint64_t;

struct WeightedText {
  std::string_view bytes;
  Weight weight = 0;
};

struct WeightedTrie {
  const Archive* archive = nullptr;
  SegmentId id{};
  std::shared_ptr<const Segment> segment;  // Has a trie.
  Weight weight = 0;
  int threads = 1;  // That the question may use on it.
};

// The strings whose sums must come out right. Each is one of the question's
// anchors, and then some more bytes.
struct Scope {
  uint32_t longest_anchor = 0;
  uint32_t most_after_anchor = 0;
  // Whether one may hold a newline before its last byte, and whether a NUL. If
  // not, the cuts at line ends or at holes need no reading.
  bool spans_lines = false;
  bool holds_nul = false;
  // Counts as if a newline came before each member, and lets the strings begin
  // with one. The question then does the same for each piece of a trie. Needs
  // `holds_nul`.
  bool leading_newline = false;

  // The length of the longest string. Never zero.
  uint32_t reach() const { return longest_anchor + most_after_anchor; }
  // Widens the scope to take in `anchor`.
  void Include(std::string_view anchor);
};

// Gets its terms from several threads at once.
class Question {
 public:
  // Nodes that hold the end of every occurrence of an anchor in a trie.
  using Anchors = std::vector<Node>;

  virtual ~Question() = default;

  // May add nothing and return nothing, to be given the segment's text instead.
  virtual absl::StatusOr<std::optional<Anchors>> AddTrie(
      const WeightedTrie& term) = 0;
  // The texts last for the call.
  virtual absl::Status AddTexts(std::span<const WeightedText> terms) = 0;
};

// Gives `question` all the terms of `archives`. Any damage that it meets is a
// failure, as a sum with a term missing is wrong.
absl::Status Ask(Question& question, const Scope& scope, Archives archives,
                 const Resources& resources);

}  // namespace tally
