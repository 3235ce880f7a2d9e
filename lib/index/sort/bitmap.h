// Sets of positions, a bit for each.

#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <utility>

#include "lib/index/sort/entry.h"
#include "lib/support/base/buffer.h"

namespace tally::sorting {

// Unless it may assume the instruction, GCC makes std::popcount a call.
inline uint32_t CountOnes(uint64_t word) {
  word -= word >> 1 & 0x5555555555555555;
  word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
  return ((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56;
}

class Bitmap {
 public:
  Bitmap() = default;
  // Starts empty, with space for the positions up to and including `last`.
  explicit Bitmap(uint32_t last) : words_(last / 64 + 2) {
    std::fill(words_.begin(), words_.end(), 0);
  }

  // `members` ascend, and there is at least one.
  explicit Bitmap(std::span<const uint32_t> members) : Bitmap(members.back()) {
    for (const uint32_t member : members) Insert(member);
  }

  // Frees the space past `last`, where there must be no member.
  void Shrink(uint32_t last) {
    Buffer<uint64_t> kept(last / 64 + 2);
    std::copy_n(words_.data(), kept.size(), kept.data());
    words_ = std::move(kept);
  }

  // Word i holds position 64 * i in its lowest bit.
  uint32_t word_count() const { return words_.size() - 1; }
  uint64_t* words() { return words_.data() + 1; }
  const uint64_t* words() const { return words_.data() + 1; }

  void Insert(uint32_t at) { words()[at / 64] |= uint64_t{1} << at % 64; }
  bool Contains(uint32_t at) const { return words()[at / 64] >> at % 64 & 1; }
  void Prefetch(uint32_t at) const { __builtin_prefetch(words() + at / 64); }

  // How far below `at` the nearest member lies, `at` included; 63 at most.
  uint32_t DistanceDown(uint32_t at) const {
    const uint64_t* word = words() + at / 64;
    const uint32_t bit = at % 64;
    return std::countl_zero(word[0] << (63 - bit) | word[-1] >> 1 >> bit | 1);
  }

  // The greatest member below `at`. There must be one.
  uint32_t Previous(uint32_t at) const {
    uint32_t index = at / 64;
    uint64_t word = words()[index] & Below(at);
    while (word == 0) word = words()[--index];
    return index * 64 + 63 - std::countl_zero(word);
  }

  // Visits the members in [begin, end), in ascending order.
  template <typename Visit>
  void ForEach(uint32_t begin, uint32_t end, Visit visit) const {
    uint64_t wanted = ~Below(begin);
    for (uint32_t base = begin / 64 * 64; base < end; base += 64) {
      if (end - base < 64) wanted &= Below(end);
      for (uint64_t word = words()[base / 64] & wanted; word != 0;
           word &= word - 1) {
        visit(base + std::countr_zero(word));
      }
      wanted = ~uint64_t{0};
    }
  }
  template <typename Visit>
  void ForEach(Visit visit) const {
    ForEach(0, word_count() * 64, visit);
  }

  // Visits all members too, and calls `prepare` on each well before.
  template <typename Prepare, typename Visit>
  void ForEachAhead(Prepare prepare, Visit visit) const {
    constexpr uint32_t kBlock = 8192;
    std::array<uint32_t, kBlock> members;
    const uint32_t end = word_count() * 64;
    for (uint32_t at = 0; at < end; at += kBlock) {
      size_t count = 0;
      ForEach(at, std::min(at + kBlock, end),
              [&](uint32_t member) { members[count++] = member; });
      sorting::ForEachAhead(
          count, [&](size_t i) { prepare(members[i]); },
          [&](size_t i) { visit(members[i]); });
    }
  }

  uint32_t Count() const {
    uint32_t count = 0;
    for (const uint64_t word : words_) count += CountOnes(word);
    return count;
  }

  // The bits below `at` in its word.
  static uint64_t Below(uint32_t at) { return (uint64_t{1} << at % 64) - 1; }

 private:
  Buffer<uint64_t> words_;  // One of zeros comes first, for DistanceDown.
};

// Answers rank queries on a Bitmap, which must outlive it unchanged.
class BitmapRank {
 public:
  explicit BitmapRank(const Bitmap& bitmap)
      : words_(bitmap.words()), before_(bitmap.word_count()) {
    uint32_t count = 0;
    for (size_t i = 0; i < before_.size(); ++i) {
      before_[i] = count;
      count += CountOnes(words_[i]);
    }
  }

  // How many members lie below `at`.
  uint32_t operator()(uint32_t at) const {
    return before_[at / 64] + CountOnes(words_[at / 64] & Bitmap::Below(at));
  }

  void Prefetch(uint32_t at) const {
    __builtin_prefetch(words_ + at / 64);
    __builtin_prefetch(&before_[at / 64]);
  }

 private:
  const uint64_t* words_;
  Buffer<uint32_t> before_;
};

}  // namespace tally::sorting
