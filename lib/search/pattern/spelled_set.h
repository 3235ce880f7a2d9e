// Any number of patterns, found in a text however it spells them.

#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "lib/search/pattern/spelling.h"

namespace tally {

// A trie of the patterns' characters, walked by every reading of the text at
// once. Thread-safe.
class SpelledSet {
 public:
  struct Match {
    uint32_t pattern = 0;
    size_t begin = 0;
    size_t end = 0;
  };

  // `patterns` are from Spelling::Parse. An empty one has no matches.
  SpelledSet(std::span<const std::u32string> patterns, Spelling spelling);

  // About what a scan takes with so many patterns, in nanoseconds.
  static double CostPerByte(size_t patterns) {
    return std::min(2 + static_cast<double>(patterns) / 8, 40.0);
  }

  // Finds the matches in one text, by their beginnings. For one thread.
  class Scan {
   public:
    // Both must outlive the scan.
    Scan(const SpelledSet& set, std::string_view text)
        : set_(set), text_(text) {}

    // All that have the first beginning from `from` on, or none. They last
    // until the next call.
    std::span<const Match> Next(size_t from);

   private:
    struct Cursor {
      uint32_t node = 0;
      size_t at = 0;

      friend auto operator<=>(const Cursor&, const Cursor&) = default;
    };

    void MatchAt(size_t begin);

    const SpelledSet& set_;
    const std::string_view text_;
    std::vector<Cursor> cursors_;
    std::vector<Cursor> moved_;
    std::vector<Match> matches_;
  };

 private:
  static constexpr uint32_t kNone = ~uint32_t{0};

  static uint64_t EdgeKey(uint32_t node, char32_t character) {
    return uint64_t{node} << 32 | character;
  }
  void AllowStart(std::u32string_view start);

  const Spelling spelling_;
  absl::flat_hash_map<uint64_t, uint32_t> edges_;
  std::vector<uint32_t> patterns_;  // For each node, one that ends there.
  std::vector<uint32_t> equals_;    // For each pattern, the next equal one.
  bool has_wildcards_ = false;
  // For each byte that may begin a match, a bit for each that may come second.
  std::vector<std::array<uint64_t, 4>> starts_;
};

}  // namespace tally
