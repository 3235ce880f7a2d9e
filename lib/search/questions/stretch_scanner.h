// Finds in one pass every stretch of many sought texts that other texts hold.
//
// The other texts are run through the suffix automaton of the sought ones
// (Blumer et al., "The smallest automaton recognizing the subwords of a text",
// 1985), and each state keeps the longest of its strings that was seen.

#pragma once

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
  };

  static uint64_t Key(uint32_t state, char32_t character) {
    return uint64_t{state} << 32 | character;
  }
  uint32_t Next(uint32_t state, char32_t character) const {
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
  // Nanoseconds for each byte that is scanned.
  static constexpr double kCostPerByte = 60;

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
