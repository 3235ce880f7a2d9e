#include "lib/index/sort/sort_words.h"

#include <algorithm>
#include <array>
#include <bit>

#include "format/cpu.h"

#if TALLY_X86
#include <immintrin.h>
#endif

namespace tally::sorting {
namespace {

// A kernel has two operations. Partition moves the words below `bound` to the
// front and says how many they are. SortFew takes at most kFew words, and finds
// the place of each by counting the lesser ones.
struct PortableKernel {
  static constexpr size_t kFew = 12;

  static size_t Partition(std::span<uint64_t> words, uint64_t bound,
                          uint64_t* spill) {
    size_t low = 0;
    for (size_t i = 0; i < words.size(); ++i) {
      const uint64_t word = words[i];
      words[low] = word;
      spill[i - low] = word;
      low += word < bound;
    }
    std::copy_n(spill, words.size() - low, words.data() + low);
    return low;
  }

  static void SortFew(std::span<uint64_t> words) {
    std::array<uint64_t, kFew> copy;
    copy.fill(~uint64_t{0});
    std::copy(words.begin(), words.end(), copy.begin());
    for (size_t i = 0; i < words.size(); ++i) {
      size_t place = 0;
      for (const uint64_t other : copy) place += other < copy[i];
      words[place] = copy[i];
    }
  }
};

#if TALLY_X86
struct Avx512Kernel {
  static constexpr size_t kLanes = 8;
  static constexpr size_t kFew = 4 * kLanes;

  TALLY_TARGET_AVX512 static size_t Partition(std::span<uint64_t> words,
                                              uint64_t bound, uint64_t* spill) {
    const __m512i bounds = _mm512_set1_epi64(bound);
    uint64_t* low = words.data();
    uint64_t* high = spill;
    for (size_t i = 0; i < words.size(); i += kLanes) {
      const __mmask8 present =
          _bzhi_u32(0xff, std::min(words.size() - i, kLanes));
      const __m512i lanes = _mm512_maskz_loadu_epi64(present, &words[i]);
      const __mmask8 less =
          _mm512_mask_cmplt_epu64_mask(present, lanes, bounds);
      const __mmask8 rest = present ^ less;
      _mm512_mask_storeu_epi64(low, present,
                               _mm512_maskz_compress_epi64(less, lanes));
      _mm512_storeu_si512(high, _mm512_maskz_compress_epi64(rest, lanes));
      low += std::popcount(less);
      high += std::popcount(rest);
    }
    std::copy(spill, high, low);
    return low - words.data();
  }

  template <size_t kVectors>
  TALLY_TARGET_AVX512 static void SortVectors(std::span<uint64_t> words) {
    const uint32_t present = _bzhi_u32(~0U, words.size());
    const __m512i one = _mm512_set1_epi64(1);
    __m512i lanes[kVectors];
    __m512i lesser[kVectors];
    for (size_t v = 0; v < kVectors; ++v) {
      lanes[v] = _mm512_maskz_loadu_epi64(present >> v * kLanes,
                                          words.data() + v * kLanes);
      lesser[v] = _mm512_setzero_si512();
    }
    for (const uint64_t word : words) {
      const __m512i other = _mm512_set1_epi64(word);
      for (size_t v = 0; v < kVectors; ++v) {
        lesser[v] = _mm512_mask_add_epi64(
            lesser[v], _mm512_cmplt_epu64_mask(other, lanes[v]), lesser[v],
            one);
      }
    }
    std::array<uint64_t, kVectors * kLanes> copy;
    std::array<uint64_t, kVectors * kLanes> places;
    for (size_t v = 0; v < kVectors; ++v) {
      _mm512_storeu_si512(&copy[v * kLanes], lanes[v]);
      _mm512_storeu_si512(&places[v * kLanes], lesser[v]);
    }
    for (size_t i = 0; i < words.size(); ++i) words[places[i]] = copy[i];
  }

  TALLY_TARGET_AVX512 static void SortFew(std::span<uint64_t> words) {
    if (words.size() <= kLanes) {
      SortVectors<1>(words);
    } else if (words.size() <= 2 * kLanes) {
      SortVectors<2>(words);
    } else {
      SortVectors<4>(words);
    }
  }
};
#endif

// The least word with the median of three words' keys.
uint64_t ChoosePivot(std::span<const uint64_t> words) {
  const size_t quarter = words.size() / 4;
  const uint64_t a = words[quarter];
  const uint64_t b = words[2 * quarter];
  const uint64_t c = words[3 * quarter];
  return std::max(std::min(a, b), std::min(std::max(a, b), c)) & ~kTagMask;
}

// No word is below `floor`. A pivot that equals it is a common key, whose words
// are set aside in one pass (Peters, "Pattern-defeating quicksort").
template <typename Kernel>
void Quicksort(std::span<uint64_t> words, uint64_t floor, int depth_limit,
               uint64_t* spill) {
  while (words.size() > Kernel::kFew) {
    if (--depth_limit < 0) return std::sort(words.begin(), words.end());
    const uint64_t pivot = ChoosePivot(words);
    const uint64_t bound = pivot == floor ? pivot + kTagMask + 1 : pivot;
    const size_t low = Kernel::Partition(words, bound, spill);
    if (pivot != floor) {
      Quicksort<Kernel>(words.first(low), floor, depth_limit, spill);
    }
    words = words.subspan(low);
    floor = bound;
  }
  if (words.size() > 1) Kernel::SortFew(words);
}

}  // namespace

void SortWords(std::span<uint64_t> words, uint64_t* spill) {
  const int depth_limit = 3 * std::bit_width(words.size());
#if TALLY_X86
  if (ActiveIsa() == Isa::kAvx512) {
    return Quicksort<Avx512Kernel>(words, 0, depth_limit, spill);
  }
#endif
  Quicksort<PortableKernel>(words, 0, depth_limit, spill);
}

}  // namespace tally::sorting
