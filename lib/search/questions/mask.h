// A pattern in which some places take any byte: Hunt's counts over a set of
// offsets.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lib/search/questions/question.h"

namespace tally {

class Mask {
 public:
  // `wild` says for each of `bytes` whether any byte will do. Not empty.
  Mask(std::string bytes, std::vector<bool> wild);

  size_t size() const { return bytes_.size(); }
  void Widen(Scope& scope) const;

  // Overlaps included.
  uint64_t CountIn(std::string_view text) const;

  struct Found {
    uint64_t count = 0;
    // Disjoint. Each of their rows ends a match, unless fewer than size() bytes
    // of its piece come before it.
    std::vector<Node> ends;
  };
  // Nothing if the trie branches so much that its text is quicker to scan.
  absl::StatusOr<std::optional<Found>> FindIn(const Segment& segment) const;

 private:
  bool MatchesAt(const char* text) const;

  std::string bytes_;
  std::vector<bool> wild_;
  // The longest run of fixed bytes.
  size_t run_offset_ = 0;
  size_t run_length_ = 0;
};

}  // namespace tally
