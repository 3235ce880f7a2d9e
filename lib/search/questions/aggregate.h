// How every question sums counts over the live members.
//
// A string's count is a weighted sum of its counts in a few tries and texts:
//
// - Each segment's trie, at the commonest weight of its pieces.
// - The pieces that have another weight, at the difference; or only their bytes
//   around the matches, if those are few.
// - The lines around the strings that run past a newline in a line trie.
// - The pieces of segments that have no index.
// - Holes, and the text at the boundaries between a member's extents.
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
#include "lib/index/segment/segment.h"
#include "lib/search/questions/line_hits.h"
#include "lib/store/read/archive_list.h"
#include "lib/support/base/parallel.h"

namespace tally {

// Weights and sums are taken modulo 2^64: a term may subtract, but no total is
// negative.
using Weight = uint64_t;

struct WeightedText {
  std::string_view bytes;
  Weight weight = 0;
};

struct WeightedTrie {
  std::shared_ptr<const Segment> segment;  // Has an index.
  Weight weight = 0;
  ReadOptions options;  // What may be spent on it.
};

// The strings whose sums must come out right. Each is one of the question's
// patterns, extended by some more bytes.
struct StringBounds {
  uint32_t longest_pattern = 0;
  uint32_t longest_extension = 0;
  // Whether one may hold a newline before its last byte, and whether a NUL. If
  // not, the boundaries at line ends or at holes need no reading.
  bool spans_lines = false;
  bool holds_nul = false;
  // Counts as if a newline came before each member, and lets the strings begin
  // with one. The aggregator then does the same for each piece of a trie. Needs
  // `holds_nul`.
  bool leading_newline = false;

  // The length of the longest string. Never zero.
  uint32_t max_length() const { return longest_pattern + longest_extension; }
  // Widens the bounds to take in `pattern`.
  void Include(std::string_view pattern);
};

// Adds up the terms of the sum. Is called from several threads at once.
class Aggregator {
 public:
  struct Matches {
    // In a piece trie, the nodes hold the end of every occurrence of a pattern.
    // In a line trie, their lines hold every string that was counted.
    LineHits counted = {};
    // In a line trie: their lines hold every string that was left out as it
    // runs past a newline. The aggregator is given these as texts.
    LineHits crossing = {};
  };

  virtual ~Aggregator() = default;

  // May add nothing and return nothing, to be given the segment's text instead.
  virtual absl::StatusOr<std::optional<Matches>> AddTrie(
      const WeightedTrie& term) = 0;
  // The texts last for the call.
  virtual absl::Status AddTexts(std::span<const WeightedText> terms) = 0;
};

// Gives `aggregator` all the terms of `archives`. Any damage that it meets is a
// failure, as a sum with a term missing is wrong.
absl::Status Aggregate(Aggregator& aggregator, const StringBounds& bounds,
                       const ArchiveList& archives, const Resources& resources);

}  // namespace tally
