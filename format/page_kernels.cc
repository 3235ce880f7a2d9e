#include "format/page_kernels.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "format/bytes.h"

#if TALLY_X86
#include <immintrin.h>
#endif

namespace tally::format {
namespace {

uint64_t ChangesPortable(const uint8_t* bytes) {
  constexpr uint64_t kLowSeven = 0x7f7f7f7f7f7f7f7f;
  constexpr uint64_t kGatherHighBits = 0x0002040810204081;
  uint64_t changes = 0;
  for (uint32_t i = 0; i < 64; i += 8) {
    const uint64_t x =
        Load<uint64_t>(bytes + i) ^ Load<uint64_t>(bytes + i + 1);
    const uint64_t nonzero = (((x & kLowSeven) + kLowSeven) | x) & ~kLowSeven;
    changes |= nonzero * kGatherHighBits >> 56 << i;
  }
  return changes;
}

// Eight at a time, whether or not there are so many, to spare the predictor.
[[gnu::always_inline]] inline uint32_t PositionsPortable(const uint64_t* bits,
                                                         uint32_t words,
                                                         uint32_t base,
                                                         uint32_t* out) {
  uint32_t count = 0;
  for (uint32_t i = 0; i < words; ++i, base += 64) {
    uint32_t* next = out + count;
    count += std::popcount(bits[i]);
    for (uint64_t word = bits[i]; word != 0;) {
      for (uint32_t k = 0; k < 8; ++k, word &= word - 1) {
        *next++ = base + std::countr_zero(word);
      }
    }
  }
  return count;
}

void TakeMarksPortable(uint8_t* marks, uint32_t words, uint64_t* bits) {
  // Multiplying by this brings the high bit of each byte to the top byte.
  constexpr uint64_t kGather = 0x0002040810204081;
  for (uint32_t i = 0; i < words; ++i) {
    uint64_t word = 0;
    for (uint32_t k = 0; k < 64; k += 8, marks += 8) {
      word |= Load<uint64_t>(marks) * kGather >> 56 << k;
      Store(uint64_t{0}, marks);
    }
    bits[i] = word;
  }
}

void FillRunsPortable(uint64_t* bits, uint32_t words) {
  uint64_t carry = 0;
  for (uint32_t i = 0; i < words; ++i) {
    uint64_t word = bits[i];
    for (uint32_t shift = 1; shift < 64; shift *= 2) word ^= word << shift;
    bits[i] = word ^ carry;
    carry ^= 0 - (word >> 63);
  }
}

void SplitPortable(const uint8_t* bytes, uint32_t count, const ByteSet& set,
                   uint64_t* bits, uint8_t* zeros, uint8_t* ones) {
  std::array<uint8_t, 256> side;
  for (uint32_t byte = 0; byte < 256; ++byte) side[byte] = set.Has(byte);
  for (uint32_t i = 0; i < count; i += 64) {
    uint64_t word = 0;
    for (uint32_t k = 0; k < 64; ++k) {
      const uint8_t byte = bytes[i + k];
      const uint64_t bit = side[byte];
      *zeros = *ones = byte;
      zeros += 1 - bit;
      ones += bit;
      word |= bit << k;
    }
    *bits++ = word;
  }
}

// Copies a whole word's worth for each run, and lets the next overwrite it.
void MergePortable(const uint64_t* bits, uint32_t count, const uint8_t* zeros,
                   const uint8_t* ones, uint8_t* bytes) {
  for (uint32_t row = 0; row < count; row += 64) {
    uint64_t word = bits[row / 64];
    std::array<uint8_t, 128> merged;
    for (uint32_t done = 0; done < 64;) {
      const uint32_t zeros_run =
          std::min<uint32_t>(std::countr_zero(word), 64 - done);
      std::memcpy(&merged[done], zeros, 64);
      zeros += zeros_run;
      done += zeros_run;
      word >>= zeros_run % 64;
      const uint32_t ones_run = std::countr_one(word);
      std::memcpy(&merged[done], ones, 64);
      ones += ones_run;
      done += ones_run;
      word >>= ones_run % 64;
    }
    if (count - row >= 64) {
      std::memcpy(bytes + row, merged.data(), 64);
    } else {
      std::memcpy(bytes + row, merged.data(), count - row);
    }
  }
}

constexpr PageKernels kPortablePageKernels = {
    ChangesPortable,  PositionsPortable, TakeMarksPortable,
    FillRunsPortable, SplitPortable,     MergePortable};

#if TALLY_X86

constexpr uint64_t kBitOfByte = 0x8040201008040201;

// Byte shuffles for eight rows, by their bits.
struct Shuffles {
  std::array<uint64_t, 256> pick{};   // Those whose bit is set.
  std::array<uint64_t, 256> merge{};  // From eight zeros, then eight ones.
};

constexpr Shuffles kShuffles = [] {
  Shuffles shuffles;
  for (uint32_t bits = 0; bits < 256; ++bits) {
    for (uint64_t i = 0, ones = 0; i < 8; ++i) {
      const bool bit = (bits >> i & 1) != 0;
      shuffles.merge[bits] |= (bit ? 8 + ones : i - ones) << i * 8;
      if (bit) shuffles.pick[bits] |= i << ones++ * 8;
    }
  }
  return shuffles;
}();

TALLY_TARGET_AVX2 __m128i Load8(const void* from) {
  return _mm_loadl_epi64(static_cast<const __m128i*>(from));
}
TALLY_TARGET_AVX2 __m128i Load16(const void* from) {
  return _mm_loadu_si128(static_cast<const __m128i*>(from));
}
TALLY_TARGET_AVX2 __m256i Load32(const void* from) {
  return _mm256_loadu_si256(static_cast<const __m256i*>(from));
}
TALLY_TARGET_AVX2 void StoreShuffled8(__m128i bytes, const uint64_t& shuffle,
                                      void* to) {
  _mm_storel_epi64(static_cast<__m128i*>(to),
                   _mm_shuffle_epi8(bytes, Load8(&shuffle)));
}

TALLY_TARGET_AVX2 uint64_t ChangesAvx2(const uint8_t* bytes) {
  uint64_t same = 0;
  for (uint32_t i = 0; i < 64; i += 32) {
    const uint32_t half = _mm256_movemask_epi8(
        _mm256_cmpeq_epi8(Load32(bytes + i), Load32(bytes + i + 1)));
    same |= uint64_t{half} << i;
  }
  return ~same;
}

TALLY_TARGET_AVX2 uint32_t PositionsAvx2(const uint64_t* bits, uint32_t words,
                                         uint32_t base, uint32_t* out) {
  return PositionsPortable(bits, words, base, out);
}

TALLY_TARGET_AVX2 void TakeMarksAvx2(uint8_t* marks, uint32_t words,
                                     uint64_t* bits) {
  for (uint32_t i = 0; i < words; ++i, marks += 64) {
    const uint32_t low = _mm256_movemask_epi8(Load32(marks));
    const uint32_t high = _mm256_movemask_epi8(Load32(marks + 32));
    auto* const halves = reinterpret_cast<__m256i*>(marks);
    _mm256_storeu_si256(halves, _mm256_setzero_si256());
    _mm256_storeu_si256(halves + 1, _mm256_setzero_si256());
    bits[i] = uint64_t{high} << 32 | low;
  }
}

// The same shifts on four words, whose carries then follow from their signs.
TALLY_TARGET_AVX2 void FillRunsAvx2(uint64_t* bits, uint32_t words) {
  const __m256i lanes = _mm256_set_epi64x(8, 4, 2, 1);
  uint32_t carry = 0;
  for (; words >= 4; words -= 4, bits += 4) {
    __m256i x = Load32(bits);
    for (int shift = 1; shift < 64; shift *= 2)
      x ^= _mm256_slli_epi64(x, shift);
    uint32_t odd = _mm256_movemask_pd(_mm256_castsi256_pd(x));
    odd ^= odd << 1;
    odd ^= odd << 2;
    const __m256i flips = _mm256_set1_epi64x(odd << 1 ^ (0 - carry));
    x ^= _mm256_cmpeq_epi64(flips & lanes, lanes);
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(bits), x);
    carry ^= odd >> 3 & 1;
  }
  if (words != 0) bits[0] ^= carry;
  FillRunsPortable(bits, words);
}

TALLY_TARGET_AVX2 void SplitAvx2(const uint8_t* bytes, uint32_t count,
                                 const ByteSet& set, uint64_t* bits,
                                 uint8_t* zeros, uint8_t* ones) {
  const __m256i low = _mm256_broadcastsi128_si256(Load16(&set.rows[0]));
  const __m256i high = _mm256_broadcastsi128_si256(Load16(&set.rows[16]));
  for (uint32_t i = 0; i < count; i += 32) {
    const __m256i x = Load32(bytes + i);
    const __m256i row = _mm256_shuffle_epi8(low, x) |
                        _mm256_shuffle_epi8(high, x ^ _mm256_set1_epi8(-128));
    const __m256i column =
        _mm256_shuffle_epi8(_mm256_set1_epi64x(kBitOfByte),
                            _mm256_srli_epi16(x, 4) & _mm256_set1_epi8(7));
    uint32_t mask =
        _mm256_movemask_epi8(_mm256_cmpeq_epi8(row & column, column));
    Store(mask, reinterpret_cast<char*>(bits) + i / 8);
    for (uint32_t k = 0; k < 32; k += 8, mask >>= 8) {
      const __m128i eight = Load8(bytes + i + k);
      StoreShuffled8(eight, kShuffles.pick[mask & 255], ones);
      StoreShuffled8(eight, kShuffles.pick[~mask & 255], zeros);
      ones += std::popcount(mask & 255);
      zeros += 8 - std::popcount(mask & 255);
    }
  }
}

TALLY_TARGET_AVX2 void MergeAvx2(const uint64_t* bits, uint32_t count,
                                 const uint8_t* zeros, const uint8_t* ones,
                                 uint8_t* bytes) {
  for (; count >= 64; count -= 64) {
    uint64_t word = *bits++;
    for (uint32_t k = 0; k < 8; ++k, word >>= 8, bytes += 8) {
      StoreShuffled8(_mm_unpacklo_epi64(Load8(zeros), Load8(ones)),
                     kShuffles.merge[word & 255], bytes);
      ones += std::popcount(word & 255);
      zeros += 8 - std::popcount(word & 255);
    }
  }
  MergePortable(bits, count, zeros, ones, bytes);
}

TALLY_TARGET_AVX512 uint32_t PositionsAvx512(const uint64_t* bits,
                                             uint32_t words, uint32_t base,
                                             uint32_t* out) {
  const __m512i first = _mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8,  //
                                         7, 6, 5, 4, 3, 2, 1, 0);
  __m512i indexes = _mm512_add_epi32(first, _mm512_set1_epi32(base));
  uint32_t count = 0;
  for (uint32_t i = 0; i < words; ++i) {
    uint64_t word = bits[i];
    for (uint32_t k = 0; k < 4; ++k, word >>= 16) {
      _mm512_storeu_si512(out + count,
                          _mm512_mask_compress_epi32(indexes, word, indexes));
      count += std::popcount(word & 0xffff);
      indexes = _mm512_add_epi32(indexes, _mm512_set1_epi32(16));
    }
  }
  return count;
}

TALLY_TARGET_AVX512 void SplitAvx512(const uint8_t* bytes, uint32_t count,
                                     const ByteSet& set, uint64_t* bits,
                                     uint8_t* zeros, uint8_t* ones) {
  const __m512i low = _mm512_maskz_broadcast_i32x4(-1, Load16(&set.rows[0]));
  const __m512i high = _mm512_maskz_broadcast_i32x4(-1, Load16(&set.rows[16]));
  for (uint32_t i = 0; i < count; i += 64) {
    const __m512i x = _mm512_loadu_si512(bytes + i);
    const __m512i row = _mm512_shuffle_epi8(low, x) |
                        _mm512_shuffle_epi8(high, x ^ _mm512_set1_epi8(-128));
    const __m512i column =
        _mm512_shuffle_epi8(_mm512_set1_epi64(kBitOfByte),
                            _mm512_srli_epi16(x, 4) & _mm512_set1_epi8(7));
    const uint64_t mask = _mm512_test_epi8_mask(row, column);
    *bits++ = mask;
    _mm512_storeu_si512(ones, _mm512_mask_compress_epi8(x, mask, x));
    _mm512_storeu_si512(zeros, _mm512_mask_compress_epi8(x, ~mask, x));
    ones += std::popcount(mask);
    zeros += 64 - std::popcount(mask);
  }
}

TALLY_TARGET_AVX512 void MergeAvx512(const uint64_t* bits, uint32_t count,
                                     const uint8_t* zeros, const uint8_t* ones,
                                     uint8_t* bytes) {
  for (uint32_t i = 0; i < count; i += 64) {
    const uint64_t mask = *bits++;
    __m512i x = _mm512_loadu_si512(zeros);
    x = _mm512_mask_expand_epi8(x, ~mask, x);
    x = _mm512_mask_expand_epi8(x, mask, _mm512_loadu_si512(ones));
    const uint32_t left = count - i;
    _mm512_mask_storeu_epi8(bytes + i, _bzhi_u64(-1, left < 64 ? left : 64), x);
    ones += std::popcount(mask);
    zeros += 64 - std::popcount(mask);
  }
}

constexpr PageKernels kAvx2PageKernels = {ChangesAvx2,   PositionsAvx2,
                                          TakeMarksAvx2, FillRunsAvx2,
                                          SplitAvx2,     MergeAvx2};
constexpr PageKernels kAvx512PageKernels = {ChangesAvx2,   PositionsAvx512,
                                            TakeMarksAvx2, FillRunsAvx2,
                                            SplitAvx512,   MergeAvx512};

#endif

}  // namespace

const PageKernels& ActivePageKernels() {
#if TALLY_X86
  const Isa isa = ActiveIsa();
  if (isa == Isa::kAvx512) return kAvx512PageKernels;
  if (isa == Isa::kAvx2) return kAvx2PageKernels;
#endif
  return kPortablePageKernels;
}

}  // namespace tally::format
