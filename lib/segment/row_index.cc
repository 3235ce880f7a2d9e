#include "lib/segment/row_index.h"

#include <algorithm>
#include <bit>
#include <random>
#include <utility>

namespace tally {

RowRanges::RowRanges(std::vector<uint32_t> starts)
    : starts_(std::move(starts)) {
  constexpr size_t kGuessesPerRange = 16;
  constexpr size_t kMostGuesses = 1 << 15;  // They must stay in the cache.
  const uint32_t last_row = starts_.back() - 1;
  shift_ = std::bit_width(
      last_row / std::min(starts_.size() * kGuessesPerRange, kMostGuesses));
  guesses_.resize((last_row >> shift_) + 2);
  uint32_t range = 0;
  for (uint32_t cell = 0; cell < guesses_.size(); ++cell) {
    while (starts_[range + 1] <= std::min(cell << shift_, last_row)) ++range;
    guesses_[cell] = range;
  }
}

uint32_t RowRanges::Search(uint32_t row) const {
  const uint32_t* const guess = &guesses_[row >> shift_];
  const uint32_t first = guess[0] + 1;
  return first + LastAtMost({&starts_[first], guess[1] - guess[0]}, row);
}

RowSet::RowSet(std::span<const uint32_t> rows) : rows_(rows) {
  const uint32_t slot_bits = std::bit_width(rows.size() * 3 / 2 | 8);
  const uint32_t filter_bits = slot_bits - 3;
  slot_shift_ = 64 - slot_bits;
  filter_shift_ = 64 - filter_bits;
  slots_.resize(size_t{1} << slot_bits);
  filter_.resize(size_t{1} << filter_bits);
  // A forger can choose rows that collide under a known multiplier.
  while (!TryToFill()) {
    std::random_device random;
    multiplier_ = uint64_t{random()} << 32 | random() | 1;
    std::ranges::fill(slots_, 0);
    std::ranges::fill(filter_, 0);
  }
}

bool RowSet::TryToFill() {
  constexpr size_t kMostProbesPerRow = 16;
  size_t probes_left = rows_.size() * kMostProbesPerRow;
  for (uint32_t i = 0; i < rows_.size(); ++i) {
    const uint64_t hash = Hash(rows_[i]);
    filter_[hash >> filter_shift_] |= FilterBits(hash);
    size_t slot = hash >> slot_shift_;
    while (slots_[slot] != 0 && rows_[slots_[slot] - 1] != rows_[i]) {
      if (probes_left-- == 0) return false;
      slot = (slot + 1) & (slots_.size() - 1);
    }
    slots_[slot] = i + 1;
  }
  return true;
}

std::optional<uint32_t> RowSet::Search(uint32_t row) const {
  for (size_t slot = Hash(row) >> slot_shift_; slots_[slot] != 0;
       slot = (slot + 1) & (slots_.size() - 1)) {
    if (rows_[slots_[slot] - 1] == row) return slots_[slot] - 1;
  }
  return std::nullopt;
}

}  // namespace tally
