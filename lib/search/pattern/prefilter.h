// A fast scan for a few factors, one of which every matching line holds.

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "format/cpu.h"
#include "lib/search/pattern/char_set.h"
#include "lib/search/pattern/requirement.h"

namespace tally {

// Looks for a window of four bytes from each factor, then checks the whole. The
// vector kernel is Teddy, from Geoff Langdale's work on Hyperscan; its portable
// twin is the shift-and of Baeza-Yates and Gonnet. Thread-safe.
class Prefilter {
 public:
  static constexpr size_t kWindow = 4;
  static constexpr size_t kBuckets = 8;

  // Nothing unless a few factors that seem rare cover `requirement`. Keeps
  // pointers into it.
  static std::optional<Prefilter> For(const Requirement& requirement);

  // Where a factor starts in the first line that holds one, or npos.
  size_t Find(std::string_view text) const;

  // Nanoseconds a byte to scan a text, if the lines that pass then cost
  // `engine_cost` a byte.
  double CostPerByte(double engine_cost) const;

 private:
  struct Needle {
    const Factor* factor = nullptr;
    size_t window_offset = 0;
    std::vector<ByteSet> window;  // Shorter if the factor is.
  };
  struct Selection;

  Prefilter() = default;
  static Selection Select(const Requirement& requirement);
  void Add(Needle needle, size_t bucket);

  // The start of a needle of `buckets` whose window is at `at`, or npos.
  size_t Check(std::string_view text, size_t at, unsigned buckets) const;
  // Tries the windows from `from` on.
  size_t FindPortable(std::string_view text, size_t from) const;
#if TALLY_X86
  TALLY_TARGET_AVX2 size_t FindAvx2(std::string_view text) const;
#endif

  double hits_per_byte_ = 0;  // A guess.
  std::array<std::vector<Needle>, kBuckets> buckets_;
  // Bit 8i + b of a byte's entry: it may be byte i of a window in bucket b.
  std::array<uint32_t, 256> by_byte_{};
  // The same by the low and the high four bits of a byte, for each i.
  std::array<std::array<uint8_t, 16>, kWindow> by_low_{};
  std::array<std::array<uint8_t, 16>, kWindow> by_high_{};
};

}  // namespace tally
