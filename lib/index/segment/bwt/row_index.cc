#include "lib/index/segment/bwt/row_index.h"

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

RowSet::RowSet(std::span<const uint32_t> rows)
    : rows_(rows),
      slot_bits_(std::bit_width(rows.size() * 3 / 2 | 8)),
      filter_shift_(64 - (slot_bits_ - 2)),
      filter_(size_t{1} << (slot_bits_ - 2)),
      searches_(std::make_unique<Searches>()) {
  for (const uint32_t row : rows) {
    const uint64_t hash = row * kMultiplier;
    filter_[hash >> filter_shift_] |= FilterBits(hash);
  }
}

bool RowSet::TryToFill(Table& table) const {
  constexpr size_t kMostProbesPerRow = 16;
  size_t probes_left = rows_.size() * kMostProbesPerRow;
  std::vector<uint32_t>& slots = table.slots;
  slots.assign(size_t{1} << slot_bits_, 0);
  for (uint32_t i = 0; i < rows_.size(); ++i) {
    size_t slot = FirstSlot(table, rows_[i]);
    while (slots[slot] != 0 && rows_[slots[slot] - 1] != rows_[i]) {
      if (probes_left-- == 0) return false;
      slot = (slot + 1) & (slots.size() - 1);
    }
    slots[slot] = i + 1;
  }
  return true;
}

RowSet::Table RowSet::MakeTable() const {
  Table table;
  // A forger can choose rows that collide under a known multiplier.
  while (!TryToFill(table)) {
    std::random_device random;
    table.multiplier = uint64_t{random()} << 32 | random() | 1;
  }
  return table;
}

std::optional<uint32_t> RowSet::Search(uint32_t row) const {
  constexpr uint32_t kMostScans = 64;
  if (searches_->table.Peek() == nullptr && ++searches_->scans <= kMostScans) {
    const auto found = std::find(rows_.begin(), rows_.end(), row);
    if (found == rows_.end()) return std::nullopt;
    return found - rows_.begin();
  }
  const Table& table = **searches_->table.Get(
      [&] { return absl::StatusOr<Table>(MakeTable()); });
  for (size_t slot = FirstSlot(table, row); table.slots[slot] != 0;
       slot = (slot + 1) & (table.slots.size() - 1)) {
    if (rows_[table.slots[slot] - 1] == row) return table.slots[slot] - 1;
  }
  return std::nullopt;
}

}  // namespace tally
