// Splits a group of tied entries by a key.

#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>

#include "lib/index/sort/entry.h"
#include "lib/index/sort/sort_words.h"
#include "lib/support/base/buffer.h"

namespace tally::sorting {

// With kTied: the key that they share is even, which says that a further key
// may tell them apart.
inline constexpr uint32_t kOpen = 1U << 30;

// Keys is a type with these members, which take an entry's value:
//   uint64_t Key(uint32_t) const;  // Less than kKeyLimit.
//   void Prefetch(uint32_t) const;
class GroupSorter {
 public:
  static constexpr uint64_t kKeyLimit = ~uint64_t{0} >> kTagBits;
  static constexpr uint32_t kMaxCapacity = 1 << kTagBits;
  static constexpr uint32_t kBytesPerEntry = 20;

  // A group of more than `capacity` entries, which is at least 2, is first cut
  // up where it lies.
  explicit GroupSorter(uint32_t capacity)
      : words_(capacity), spill_(capacity + kSpillMargin), values_(capacity) {}

  // Sorts `group` by key, and replaces its flags with kTied and kOpen. The
  // caller prefetches the first kLookahead keys.
  template <typename Keys>
  void Split(std::span<uint32_t> group, const Keys& keys) {
    if (group.size() == 2) {
      SplitPair(group[0], group[1], keys);
    } else if (group.size() <= words_.size()) {
      SplitInScratch(group, keys);
    } else {
      SplitInPlace(group, keys, 0, kKeyLimit, 0);
    }
  }

 private:
  // Pivots are sampled to this depth; then they halve the range of the keys,
  // which no input can defeat.
  static constexpr int kSampledPivots = 12;

  static uint32_t TieFlags(uint64_t key, uint64_t next_key) {
    return (kTied | (key % 2 == 0 ? kOpen : 0)) & -uint32_t{key == next_key};
  }

  template <typename Keys>
  static void SplitPair(uint32_t& first, uint32_t& second, const Keys& keys) {
    const uint32_t a = ValueOf(first);
    const uint32_t b = ValueOf(second);
    const uint64_t a_key = keys.Key(a);
    const uint64_t b_key = keys.Key(b);
    const uint32_t swap = (a ^ b) & -uint32_t{b_key < a_key};
    first = (a ^ swap) | TieFlags(a_key, b_key);
    second = b ^ swap;
  }

  template <typename Keys>
  void SplitInScratch(std::span<uint32_t> group, const Keys keys) {
    uint64_t* const words = words_.data();
    uint32_t* const values = values_.data();
    const size_t last = group.size() - 1;
    uint64_t varying = 0;

    for (size_t i = 0; i <= last; ++i) {
      if (i + kLookahead <= last) keys.Prefetch(ValueOf(group[i + kLookahead]));
      const uint32_t value = ValueOf(group[i]);
      values[i] = value;
      words[i] = keys.Key(value) << kTagBits | i;
      varying |= words[i] ^ words[0];
    }
    if (varying > kTagMask) SortWords({words, group.size()}, spill_.data());
    for (size_t i = 0; i < last; ++i) {
      group[i] = values[words[i] & kTagMask] |
                 TieFlags(words[i] >> kTagBits, words[i + 1] >> kTagBits);
    }
    group[last] = values[words[last] & kTagMask];
  }

  // Moves the entries with keys below `bound` to the front, and counts them.
  template <typename Keys>
  static size_t Partition(std::span<uint32_t> group, const Keys keys,
                          uint64_t bound) {
    size_t low = 0;
    for (size_t i = 0; i < group.size(); ++i) {
      keys.Prefetch(ValueOf(group[std::min(i + kLookahead, group.size() - 1)]));
      const uint32_t value = ValueOf(group[i]);
      group[i] = group[low];
      group[low] = value;
      low += keys.Key(value) < bound;
    }
    return low;
  }

  // The keys lie in [floor, ceiling).
  template <typename Keys>
  void SplitInPlace(std::span<uint32_t> group, const Keys& keys, uint64_t floor,
                    uint64_t ceiling, int depth) {
    if (group.empty()) return;
    if (group.size() <= words_.size()) return SplitInScratch(group, keys);
    if (ceiling - floor == 1) {
      for (uint32_t& entry : group) entry |= TieFlags(floor, floor);
      group.back() = ValueOf(group.back());
      return;
    }
    const uint64_t pivot = depth < kSampledPivots
                               ? keys.Key(ValueOf(group[group.size() / 2]))
                               : floor + (ceiling - floor) / 2;
    const uint64_t bound = std::max(pivot, floor + 1);
    const size_t low = Partition(group, keys, bound);
    SplitInPlace(group.first(low), keys, floor, bound, depth + 1);
    SplitInPlace(group.subspan(low), keys, bound, ceiling, depth + 1);
  }

  Buffer<uint64_t> words_;  // A key, tagged with an index into values_.
  Buffer<uint64_t> spill_;
  Buffer<uint32_t> values_;
};

// The group that begins at `first`.
inline std::span<uint32_t> GroupAt(uint32_t* first) {
  uint32_t* last = first;
  while (*last & kTied) ++last;
  return {first, last + 1};
}

}  // namespace tally::sorting
