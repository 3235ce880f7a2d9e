// The loops over every row of a page, each with vector and portable twins.
//
// Bits are in 64-bit words, lowest first. Unless a contract says otherwise, a
// kernel may read and write kKernelSlack elements past the end of each array.

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "format/cpu.h"

namespace tally::format {

inline constexpr uint32_t kKernelSlack = 128;
inline constexpr uint8_t kMark = 0x80;

// Grows `array` to hold `size` elements and the slack.
template <typename T>
T* KernelRoom(std::vector<T>& array, size_t size) {
  if (array.size() < size + kKernelSlack) array.resize(size + kKernelSlack);
  return array.data();
}

// A set of bytes, laid out for lookup by byte shuffles.
struct ByteSet {
  void Add(uint8_t byte) { rows[Row(byte)] |= 1 << (byte >> 4 & 7); }
  bool Has(uint8_t byte) const {
    return (rows[Row(byte)] >> (byte >> 4 & 7) & 1) != 0;
  }
  static uint32_t Row(uint8_t byte) { return (byte >> 7) * 16 + (byte & 15); }

  std::array<uint8_t, 32> rows{};
};

struct PageKernels {
  // Bit i of the result is whether bytes[i] differs from bytes[i + 1]. Reads
  // exactly 65 bytes.
  uint64_t (*changes)(const uint8_t* bytes);

  // Writes `base` plus the index of each set bit. Returns how many.
  uint32_t (*positions)(const uint64_t* bits, uint32_t words, uint32_t base,
                        uint32_t* out);

  // Packs 64 bytes, each 0 or kMark, into each of `words`, and zeroes them.
  // Touches nothing beyond.
  void (*take_marks)(uint8_t* marks, uint32_t words, uint64_t* bits);

  // Turns bits that mark each change, starting from 0, into the bits that
  // change so. Touches exactly `words`.
  void (*fill_runs)(uint64_t* bits, uint32_t words);

  // Sends the bytes that are in `set` to `ones` and the others to `zeros`,
  // which may be `bytes`, and notes which in `bits`. The last word's spare bits
  // are unspecified.
  void (*split)(const uint8_t* bytes, uint32_t count, const ByteSet& set,
                uint64_t* bits, uint8_t* zeros, uint8_t* ones);

  // The inverse of `split`. Writes exactly `count` bytes.
  void (*merge)(const uint64_t* bits, uint32_t count, const uint8_t* zeros,
                const uint8_t* ones, uint8_t* bytes);
};

// Those of ActiveIsa().
const PageKernels& ActivePageKernels();

#if TALLY_X86
template <typename Work>
[[gnu::flatten]] TALLY_TARGET_AVX2 auto CompiledForAvx2(Work work) {
  return work();
}
#endif

// Runs plain C++ that is compiled twice: as it is, and with AVX2 and BMI2.
template <typename Work>
auto WithActiveIsa(Work work) {
#if TALLY_X86
  if (ActiveIsa() != Isa::kPortable) return CompiledForAvx2(work);
#endif
  return work();
}

}  // namespace tally::format
