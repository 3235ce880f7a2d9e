// A pattern in which some places take any byte: Hunt's counts over a set of
// offsets.

#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lib/include/tally/questions.h"
#include "lib/search/questions/aggregate.h"

namespace tally {

class Mask {
 public:
  // `pattern` is not empty.
  explicit Mask(const CountQuery& pattern);

  size_t size() const { return bytes_.size(); }
  void IncludeIn(StringBounds& bounds) const;

  // Overlaps included.
  uint64_t CountIn(std::string_view text) const;

  struct Found {
    uint64_t count = 0;
    // Disjoint. Each of their rows ends a match, unless fewer than size() bytes
    // of its piece or line come before it.
    std::vector<Node> ends;
    // A line trie counts no match that runs past a newline. These hold them.
    LineHits crossing;
  };
  // Nothing if the segment is to be scanned: it has no index, or the walk would
  // cost more time than a scan or more than `memory`.
  absl::StatusOr<std::optional<Found>> FindIn(const Segment& segment,
                                              uint64_t memory) const;

 private:
  bool MatchesAt(const char* text) const;
  // Hits that hold each match with a newline at `place`, given the nodes of the
  // mask up to there.
  absl::StatusOr<LineHits> CrossingAt(const Trie& trie, size_t place,
                                      std::span<const Node> nodes) const;

  std::string bytes_;
  std::vector<bool> wild_;
  // The longest run of fixed bytes.
  size_t run_offset_ = 0;
  size_t run_length_ = 0;
};

}  // namespace tally
