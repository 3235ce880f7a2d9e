// The fields of a page's tree and entries, as its encoder and parser share
// them.

#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>

#include "format/bits.h"
#include "format/page.h"
#include "format/page_codes.h"

namespace tally::format {

// ---- Numbers. One of order k is short unless it is far above 2^k.

inline constexpr uint32_t kMaxNumberWidth = 27;
inline constexpr uint32_t kNotANumber = 1 << kMaxNumberWidth;

inline void PutNumber(uint32_t value, uint32_t order, BitBuffer& out) {
  const uint32_t excess = std::bit_width(value >> order);
  const uint32_t size = excess == 0 ? order : order + excess - 1;
  out.Put(uint64_t{1} << excess | LowBits(value, size) << (excess + 1),
          excess + 1 + size);
}

// kNotANumber if it is too wide.
inline uint32_t TakeNumber(uint32_t order, BitReader& in) {
  const uint64_t bits = in.Peek(kMaxFieldBits);
  const uint32_t excess = std::countr_zero(bits);
  if (order + excess > kMaxNumberWidth) return kNotANumber;
  const uint32_t high = excess != 0;
  const uint32_t size = order + excess - high;
  in.Skip(excess + 1 + size);
  return high << size | LowBits(bits >> (excess + 1), size);
}

// ---- The tree.

inline constexpr uint32_t kNodeCountOrder = 6;

inline uint32_t NodeOnesBits(uint32_t rows) { return std::bit_width(rows / 2); }

// For the size of all a node's blocks, which are one more than its cuts.
inline uint32_t NodeSizeOrder(uint32_t ones, uint32_t cuts) {
  return std::bit_width(
      std::min<uint64_t>(ones * 2, uint64_t{cuts} << 8 | 255));
}

inline constexpr uint32_t kEntryShapeBits = 14;
inline constexpr uint32_t kMaxEntrySize = (1 << 15) - 1;
inline constexpr uint32_t kMaxTotalBits = 23;

inline uint32_t PackShape(EntryShape shape) {
  return shape.size_bits | shape.zeros_bits << 4 | shape.ones_bits << 9;
}

inline EntryShape UnpackShape(uint32_t bits) {
  return {static_cast<uint8_t>(bits & 15), static_cast<uint8_t>(bits >> 4 & 31),
          static_cast<uint8_t>(bits >> 9)};
}

// ---- Entries. That of a node's last block has only the code.

struct Entry {
  uint32_t code = 0;
  uint32_t size = 0;  // In bits.
  Pair totals;
};

inline uint32_t EntryBits(EntryShape shape) {
  return kCodeIndexBits + shape.size_bits + shape.zeros_bits + shape.ones_bits;
}

// The narrowest that holds them all.
inline EntryShape ShapeFor(std::span<const Entry> entries) {
  Entry all;
  for (const Entry& entry : entries) {
    all.size |= entry.size;
    all.totals.zeros |= entry.totals.zeros;
    all.totals.ones |= entry.totals.ones;
  }
  return {static_cast<uint8_t>(std::bit_width(all.size)),
          static_cast<uint8_t>(std::bit_width(all.totals.zeros)),
          static_cast<uint8_t>(std::bit_width(all.totals.ones))};
}

inline void PutEntry(const Entry& entry, EntryShape shape, BitBuffer& out) {
  out.Put(entry.code | entry.size << kCodeIndexBits,
          kCodeIndexBits + shape.size_bits);
  out.Put(entry.totals.zeros | uint64_t{entry.totals.ones} << shape.zeros_bits,
          shape.zeros_bits + shape.ones_bits);
}

}  // namespace tally::format
