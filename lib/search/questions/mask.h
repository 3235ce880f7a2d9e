// A pattern in which some places take any byte: Hunt's counts over a set of
// offsets.

#pragma once

#include <cstdint>
#include <optional>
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
    // of its piece come before it.
    std::vector<Node> ends;
  };
  // Nothing if the segment is to be scanned: it has no index, or the walk would
  // cost more time than a scan or more than `memory`.
  absl::StatusOr<std::optional<Found>> FindIn(const Segment& segment,
                                              uint64_t memory) const;

 private:
  bool MatchesAt(const char* text) const;

  std::string bytes_;
  std::vector<bool> wild_;
  // The longest run of fixed bytes.
  size_t run_offset_ = 0;
  size_t run_length_ = 0;
};

}  // namespace tally
