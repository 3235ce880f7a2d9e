// Counts many strings in one pass over a text (Aho and Corasick, "Efficient
// string matching: an aid to bibliographic search", 1975).

#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "lib/search/questions/aggregate.h"

namespace tally {

// Takes time linear in the texts, however the strings overlap. Thread-safe.
class StringCounter {
 public:
  // `strings` are sorted, distinct and not empty, and must outlive the counter.
  explicit StringCounter(std::span<const std::string_view> strings);

  // The weighted count of each string.
  std::vector<uint64_t> Count(std::span<const WeightedText> texts) const;

 private:
  using StateId = uint32_t;
  static constexpr StateId kRoot = 0;
  static constexpr uint32_t kNoString = ~uint32_t{0};

  // A prefix of some string. States are numbered breadth first.
  struct State {
    StateId first_child = 0;  // Its children end where the next state's begin.
    StateId failure = kRoot;  // Its longest proper suffix that is a state.
    uint32_t match = kNoString;  // The longest string that ends it.
  };

  void BuildStates();
  void BuildFilter();
  StateId Next(StateId state, char byte) const;
  size_t FilterSlot(uint64_t bytes) const;
  // The first offset from `at` on where a string may begin.
  size_t Skip(std::string_view text, size_t at) const;

  std::span<const std::string_view> strings_;
  std::vector<State> states_;
  std::vector<char> bytes_;  // The one that leads to each state.
  std::array<StateId, 256> root_children_{};
  // Each string with the longest other that ends it, shortest first.
  std::vector<std::pair<uint32_t, uint32_t>> suffixes_;

  std::string_view common_prefix_;
  // Otherwise, which hashes of a few first bytes begin a string.
  std::vector<bool> filter_;
  uint64_t filter_mask_ = 0;
  int filter_shift_ = 0;
};

}  // namespace tally
