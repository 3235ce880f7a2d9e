// Finds the run that holds a row, by one read and a count of bits.

#pragma once

#include <bit>
#include <cstdint>

namespace tally {

// For kRows consecutive rows. The runs that they touch have consecutive
// indexes.
struct RunWord {
  static constexpr uint32_t kRows = 32;

  void MarkStart(uint32_t row) { starts |= 1U << row % kRows; }
  // The index of the run that holds `row`.
  uint32_t Find(uint32_t row) const {
    return last_before + std::popcount(starts << (~row % kRows));
  }
  // Sets `last_before`, and returns that of the next word.
  uint32_t Follow(uint32_t last) {
    last_before = last;
    return last + std::popcount(starts);
  }

  uint32_t last_before;  // The index of the run before those that start.
  uint32_t starts;       // A bit for each row that starts a run.
};

}  // namespace tally
