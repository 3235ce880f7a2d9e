// How pairs turn into bits.
//
// A pair is a run of zeros and the run of ones after it. One word of a prefix
// code gives its token, the length classes of both runs, and extra bits give
// the rest. Each block picks one of the built-in codes.

#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "format/bits.h"

namespace tally::format {

struct Pair {
  uint32_t zeros = 0;
  uint32_t ones = 0;
};

// ---- Classes and tokens.

inline constexpr uint32_t kClasses = 16;
inline constexpr std::array<uint8_t, kClasses> kClassExtraBits = {
    0, 0, 0, 0, 1, 1, 2, 2, 3, 4, 5, 6, 7, 8, 9, 11};

// The shortest run of each class, then the shortest that has none.
inline constexpr auto kClassBase = [] {
  std::array<uint16_t, kClasses + 1> base = {1};
  for (uint32_t i = 0; i < kClasses; ++i) {
    base[i + 1] = base[i] + (1 << kClassExtraBits[i]);
  }
  return base;
}();

inline constexpr uint32_t kTokens = kClasses * kClasses;
// Stands for any pair whose own token has no word. Both runs follow in full.
inline constexpr uint32_t kEscape = kTokens - 1;

struct TokenShape {
  uint16_t zeros_base;
  uint16_t ones_base;
  uint8_t zeros_bits;
  uint8_t ones_bits;
  uint16_t extra_bits;  // Their sum.
};

extern const std::array<TokenShape, kTokens> kTokenShapes;
// By run length. The last entry, for every longer run, is kEscape.
extern const std::array<uint8_t, kClassBase.back() + 1> kClassOfRun;

inline uint32_t TokenOf(Pair pair) {
  const auto class_of = [](uint32_t run) {
    return kClassOfRun[std::min<uint32_t>(run, kClassBase.back())];
  };
  return std::min(class_of(pair.zeros) * kClasses + class_of(pair.ones),
                  kEscape);
}

// ---- The built-in codes.

inline constexpr uint32_t kCodeIndexBits = 5;
inline constexpr uint32_t kCodes = 1 << kCodeIndexBits;
inline constexpr uint32_t kMaxWordBits = 10;

struct PairCode {
  std::array<uint8_t, kTokens> lengths;  // 0 if a token has no word.
  std::array<uint16_t, kTokens> words;
};
extern const std::array<PairCode, kCodes> kPairCodes;

// What the next kMaxWordBits bits of a block start with.
struct PairTable {
  std::array<uint8_t, 1 << kMaxWordBits>
      bits;  // The word's and the extra bits.
  std::array<uint8_t, 1 << kMaxWordBits> tokens;
};
extern const std::array<PairTable, kCodes> kPairTables;

// ---- Escaped runs: a width, then the bits below the highest.

inline constexpr uint32_t kEscapeWidthBits = 4;
inline constexpr uint32_t kLongRunWidth = 15;  // Stands for all wider ones.
inline constexpr uint32_t kLongRunBits = 23;
inline constexpr uint32_t kMaxPairBits =
    kMaxWordBits + 2 * (kEscapeWidthBits + kLongRunBits);

inline void PutEscapedRun(uint32_t run, UncheckedBitWriter& out) {
  const uint32_t width = std::bit_width(run) - 1;
  if (width < kLongRunWidth) {
    out.Put(width | LowBits(run, width) << kEscapeWidthBits,
            kEscapeWidthBits + width);
  } else {
    out.Put(kLongRunWidth | run << kEscapeWidthBits,
            kEscapeWidthBits + kLongRunBits);
  }
}

// Drops the run from `bits`, and adds its size to `position`.
inline uint32_t TakeEscapedRun(uint64_t& bits, uint32_t& position) {
  const uint32_t width = LowBits(bits, kEscapeWidthBits);
  const uint32_t size = width < kLongRunWidth ? width : kLongRunBits;
  const uint32_t low = LowBits(bits >> kEscapeWidthBits, size);
  bits >>= kEscapeWidthBits + size;
  position += kEscapeWidthBits + size;
  return width < kLongRunWidth ? 1U << width | low : std::max(low, 1U);
}

// ---- Pairs.

inline void PutPair(const PairCode& code, uint32_t token, Pair pair,
                    UncheckedBitWriter& out) {
  const uint32_t length = code.lengths[token];
  if (length == 0 || token == kEscape) [[unlikely]] {
    out.Put(code.words[kEscape], code.lengths[kEscape]);
    PutEscapedRun(pair.zeros, out);
    PutEscapedRun(pair.ones, out);
    return;
  }
  const TokenShape& shape = kTokenShapes[token];
  const uint64_t extra = (pair.zeros - shape.zeros_base) |
                         (pair.ones - shape.ones_base) << shape.zeros_bits;
  out.Put(code.words[token] | extra << length, length + shape.extra_bits);
}

// Reads the pairs in the bits [begin, end) of `data`, and up to eight bytes
// beyond them. Every run is at least 1 and below 2^kLongRunBits.
class PairReader {
 public:
  PairReader() = default;
  PairReader(const char* data, uint32_t begin, uint32_t end, uint32_t code)
      : data_(data),
        table_(&kPairTables[code]),
        window_(PeekBits(data, begin)),
        position_(begin),
        end_(end) {}

  bool more() const { return position_ < end_; }
  uint32_t position() const { return position_; }
  bool overran() const { return position_ > end_; }

  // Needs more(). The next lookup waits only for this one and a shift: the
  // refill runs beside it.
  [[gnu::always_inline]] Pair Next() {
    const uint64_t index = LowBits(window_, kMaxWordBits);
    const uint32_t bits = table_->bits[index];
    const uint32_t token = table_->tokens[index];
    const uint64_t fresh = PeekBits(data_, position_);
    window_ = fresh >> bits;
    position_ += bits;
    if (token == kEscape) [[unlikely]] {
      return Escaped();
    }
    const TokenShape& shape = kTokenShapes[token];
    const auto extra = static_cast<uint32_t>(LowBits(fresh, bits) >>
                                             (bits - shape.extra_bits));
    return {shape.zeros_base +
                static_cast<uint32_t>(LowBits(extra, shape.zeros_bits)),
            shape.ones_base + (extra >> shape.zeros_bits)};
  }

 private:
  [[gnu::always_inline]] Pair Escaped() {
    uint64_t bits = PeekBits(data_, std::min(position_, end_));
    const uint32_t zeros = TakeEscapedRun(bits, position_);
    const uint32_t ones = TakeEscapedRun(bits, position_);
    window_ = PeekBits(data_, std::min(position_, end_));
    return {zeros, ones};
  }

  const char* data_ = nullptr;
  const PairTable* table_ = nullptr;
  uint64_t window_ = 0;
  uint32_t position_ = 0;
  uint32_t end_ = 0;
};

}  // namespace tally::format
