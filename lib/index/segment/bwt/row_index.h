// Quick ways to look a row up.

#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "lib/index/segment/lazy.h"

namespace tally {

// The index of the last of the ascending `starts` that is at most `row`, as the
// first must be. It has no branch to mispredict.
inline uint32_t LastAtMost(std::span<const uint32_t> starts, uint32_t row) {
  uint32_t found = 0;
  for (uint32_t count = starts.size(); count > 1; count -= count / 2) {
    found += count / 2 & -uint32_t{starts[found + count / 2] <= row};
  }
  return found;
}

// Finds which of some consecutive ranges holds a row.
class RowRanges {
 public:
  RowRanges() = default;
  // `starts` ascends from 0, and its last is the end of the last range. Ranges
  // may be empty, but not all of them.
  explicit RowRanges(std::vector<uint32_t> starts);

  uint32_t Find(uint32_t row) const {
    const uint32_t guess = guesses_[row >> shift_];
    if (row < starts_[guess + 1]) [[likely]] {
      return guess;
    }
    return Search(row);
  }

  uint32_t start(uint32_t range) const { return starts_[range]; }

 private:
  uint32_t Search(uint32_t row) const;

  std::vector<uint32_t> starts_;
  std::vector<uint32_t> guesses_;  // The range of every 2^shift_-th row.
  uint32_t shift_ = 0;
};

// Finds a row in a list, and is quickest when it is not there. Thread-safe.
class RowSet {
 public:
  // `rows` must outlive the set.
  explicit RowSet(std::span<const uint32_t> rows);

  // Its index in the list.
  std::optional<uint32_t> Find(uint32_t row) const {
    const uint64_t hash = row * kMultiplier;
    if ((FilterBits(hash) & ~filter_[hash >> filter_shift_]) != 0) [[likely]] {
      return std::nullopt;
    }
    return Search(row);
  }

  // At most.
  size_t heap_bytes() const { return filter_.size() * 3 * sizeof(uint64_t); }

 private:
  static constexpr uint64_t kMultiplier = 0x9e3779b97f4a7c15;

  // A hash table of indexes plus one.
  struct Table {
    uint64_t multiplier = kMultiplier;
    std::vector<uint32_t> slots;
  };
  // A few searches scan the list, as that is cheaper than building the table.
  struct Searches {
    std::atomic<uint32_t> scans = 0;
    Lazy<Table> table;
  };

  // A Bloom filter, with a row's three bits in one word.
  static uint64_t FilterBits(uint64_t hash) {
    constexpr uint64_t kOne = 1;
    return kOne << (hash >> 22) % 64 | kOne << (hash >> 28) % 64 |
           kOne << (hash >> 34) % 64;
  }
  size_t FirstSlot(const Table& table, uint32_t row) const {
    return row * table.multiplier >> (64 - slot_bits_);
  }
  bool TryToFill(Table& table) const;
  Table MakeTable() const;
  std::optional<uint32_t> Search(uint32_t row) const;

  std::span<const uint32_t> rows_;
  uint32_t slot_bits_;
  uint32_t filter_shift_;
  std::vector<uint64_t> filter_;  // A word for every four slots.
  std::unique_ptr<Searches> searches_;
};

}  // namespace tally
