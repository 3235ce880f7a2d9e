// Finds in one pass every stretch of many sought texts that other texts hold.
//
// The other texts are run through the suffix automaton of the sought ones
// (Blumer et al., "The smallest automaton recognizing the subwords of a text",
// 1985), and each state keeps the longest of its strings that was seen.

#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "lib/search/pattern/spelling.h"
#include "lib/search/questions/stretches.h"

namespace tally {

// Immutable, and so thread-safe.
class SuffixAutomaton {
 public:
  // `texts` must outlive it.
  explicit SuffixAutomaton(std::span<const SoughtText> texts);

 private:
  friend class StretchScanner;
  class Builder;

  static constexpr uint32_t kRoot = 0;
  static constexpr uint32_t kNone = ~uint32_t{0};

  struct State {
    uint32_t length = 0;    // Of its longest string, in characters.
    uint32_t link = kNone;  // The state of its strings' next shorter suffix.
    // Most states have one edge, and most misses need no look in `edges_`.
    char32_t first_character = 0;
    uint32_t first_child = kNone;
    uint64_t others = 0;  // BitOf the character of each other edge.
  };

  static uint64_t Key(uint32_t state, char32_t character) {
    return uint64_t{state} << 32 | character;
  }
  static uint64_t BitOf(char32_t character) {
    return uint64_t{1} << character % 64;
  }
  uint32_t Next(uint32_t state, char32_t character) const {
    const State& from = states_[state];
    if (from.first_character == character) return from.first_child;
    if ((from.others & BitOf(character)) == 0) return kNone;
    const auto edge = edges_.find(Key(state, character));
    return edge == edges_.end() ? kNone : edge->second;
  }

  const std::span<const SoughtText> texts_;
  std::vector<State> states_;
  absl::flat_hash_map<uint64_t, uint32_t> edges_;
  std::vector<uint32_t> prefixes_;   // The state after each text's characters.
  std::vector<uint32_t> by_length_;  // All the states but the root.
};

// For one thread.
class StretchScanner {
 public:
  // Nanoseconds for each byte that is scanned. They grow as the automaton of so
  // many bytes leaves the CPU's caches.
  static double CostPerByte(uint64_t sought_bytes) {
    return std::min(40 + static_cast<double>(sought_bytes) / 4000, 200.0);
  }

  // `automaton` must outlive the scanner.
  StretchScanner(const SuffixAutomaton& automaton, Spelling spelling)
      : automaton_(automaton),
        spelling_(spelling),
        seen_(automaton.states_.size()) {}

  // `source` is any number that tells the caller where `text` is from.
  void Scan(std::string_view text, uint32_t source);

  // For each sought text, in order, the stretches that were seen and lie in no
  // longer one. Each holder's index is a source. Call it once.
  std::vector<std::vector<HeldStretch>> Finish(uint64_t min_length);

 private:
  // The longest end of what has been read that is part of a sought text.
  struct Cursor {
    uint32_t state = SuffixAutomaton::kRoot;
    uint32_t length = 0;
  };
  struct Seen {
    uint32_t length = 0;
    uint32_t source = 0;
  };

  Cursor Advance(Cursor cursor, char32_t character, uint32_t source);
  void ScanEveryReading(std::string_view text, uint32_t source);

  const SuffixAutomaton& automaton_;
  const Spelling spelling_;
  std::vector<Seen> seen_;  // For each state.
};

}  // namespace tally
