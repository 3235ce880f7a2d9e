#include "lib/search/pattern/prefilter.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "format/cpu.h"
#include "lib/search/pattern/frequency.h"

#if TALLY_X86
#include <immintrin.h>
#endif

namespace tally {
namespace {

constexpr size_t kMaxNeedles = 48;
// Costs are in nanoseconds a byte. Above this, the engine alone is as fast.
constexpr double kUselessCost = 1.5;
constexpr double kWindowHitCost = 15;
constexpr double kFactorHitCost = 150;
constexpr double kScanCostPerByte = 0.2;
constexpr double kUsualLineBytes = 80;

bool StartsWithFactor(std::string_view text, const Factor& factor) {
  return factor.literal().empty() ? factor.Completes(Factor::kStart, text)
                                  : text.starts_with(factor.literal());
}

}  // namespace

struct Prefilter::Selection {
  std::vector<Needle> needles;
  double cost = kUselessCost;
};

Prefilter::Selection Prefilter::Select(const Requirement& requirement) {
  Selection selection;
  if (requirement.kind == Requirement::Kind::kAll) {
    for (const Requirement& part : requirement.parts) {
      Selection other = Select(part);
      if (other.cost < selection.cost) selection = std::move(other);
    }
  } else if (requirement.kind == Requirement::Kind::kAny) {
    if (requirement.parts.size() > kMaxNeedles) return {};
    selection.cost = 0;
    for (const Requirement& part : requirement.parts) {
      Selection other = Select(part);
      selection.cost += other.cost;
      std::ranges::move(other.needles, std::back_inserter(selection.needles));
    }
    if (selection.needles.size() > kMaxNeedles) return {};
  } else {
    const std::vector<ByteSet> columns = ColumnsOf(requirement.factor());
    const size_t width = std::min(kWindow, columns.size());
    std::vector<double> probabilities;
    for (size_t i = 0; i + width <= columns.size(); ++i) {
      probabilities.push_back(
          Probability(std::span(columns).subspan(i, width)));
    }
    const auto rarest = std::ranges::min_element(probabilities);
    const size_t offset = rarest - probabilities.begin();
    const auto window = columns.begin() + offset;
    selection.needles.push_back(
        {&requirement.factor(), offset, {window, window + width}});
    selection.cost =
        *rarest * kWindowHitCost + Probability(columns) * kFactorHitCost;
  }
  return selection;
}

std::optional<Prefilter> Prefilter::For(const Requirement& requirement) {
  Selection selection = Select(requirement);
  if (selection.cost >= kUselessCost) return std::nullopt;
  // A short window lets much through, so those share their buckets.
  std::ranges::stable_sort(selection.needles, {}, [](const Needle& needle) {
    return needle.window.size();
  });
  Prefilter prefilter;
  const size_t count = selection.needles.size();
  for (size_t i = 0; i < count; ++i) {
    prefilter.Add(std::move(selection.needles[i]), i * kBuckets / count);
  }
  return prefilter;
}

void Prefilter::Add(Needle needle, size_t bucket) {
  hits_per_byte_ += Probability(ColumnsOf(*needle.factor));
  for (size_t i = 0; i < kWindow; ++i) {
    const bool any = i >= needle.window.size();
    for (const ByteValues range :
         RangesOf(any ? ~ByteSet() : needle.window[i])) {
      for (int byte = range.low; byte <= range.high; ++byte) {
        by_byte_[byte] |= uint32_t{1} << (8 * i + bucket);
        by_low_[i][byte & 15] |= 1 << bucket;
        by_high_[i][byte >> 4] |= 1 << bucket;
      }
    }
  }
  buckets_[bucket].push_back(std::move(needle));
}

size_t Prefilter::Check(std::string_view text, size_t at,
                        unsigned buckets) const {
  for (; buckets != 0; buckets &= buckets - 1) {
    for (const Needle& needle : buckets_[std::countr_zero(buckets)]) {
      if (at < needle.window_offset) continue;
      const size_t start = at - needle.window_offset;
      if (StartsWithFactor(text.substr(start), *needle.factor)) return start;
    }
  }
  return std::string_view::npos;
}

size_t Prefilter::FindPortable(std::string_view text, size_t from) const {
  uint32_t state = 0;
  // Newlines stand in past the end, for the sake of short windows.
  for (size_t i = from; i < text.size() + kWindow - 1; ++i) {
    const uint8_t byte = i < text.size() ? text[i] : '\n';
    state = (state << 8 | 0xFF) & by_byte_[byte];
    if (state >> 24 == 0) continue;
    const size_t start = Check(text, i - (kWindow - 1), state >> 24);
    if (start != std::string_view::npos) return start;
  }
  return std::string_view::npos;
}

#if TALLY_X86
TALLY_TARGET_AVX2 size_t Prefilter::FindAvx2(std::string_view text) const {
  __m256i low[kWindow];
  __m256i high[kWindow];
  for (size_t i = 0; i < kWindow; ++i) {
    low[i] = _mm256_broadcastsi128_si256(
        _mm_loadu_si128(reinterpret_cast<const __m128i*>(by_low_[i].data())));
    high[i] = _mm256_broadcastsi128_si256(
        _mm_loadu_si128(reinterpret_cast<const __m128i*>(by_high_[i].data())));
  }
  const __m256i nibble = _mm256_set1_epi8(15);
  size_t at = 0;
  for (; at + 32 + kWindow - 1 <= text.size(); at += 32) {
    __m256i buckets = _mm256_set1_epi8(-1);
    for (size_t i = 0; i < kWindow; ++i) {
      const __m256i bytes = _mm256_loadu_si256(
          reinterpret_cast<const __m256i*>(text.data() + at + i));
      buckets &=
          _mm256_shuffle_epi8(low[i], bytes & nibble) &
          _mm256_shuffle_epi8(high[i], _mm256_srli_epi16(bytes, 4) & nibble);
    }
    uint32_t hits = ~_mm256_movemask_epi8(
        _mm256_cmpeq_epi8(buckets, _mm256_setzero_si256()));
    if (hits == 0) [[likely]] {
      continue;
    }
    uint8_t lanes[32];
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(lanes), buckets);
    for (; hits != 0; hits &= hits - 1) {
      const int lane = std::countr_zero(hits);
      const size_t start = Check(text, at + lane, lanes[lane]);
      if (start != std::string_view::npos) return start;
    }
  }
  return FindPortable(text, at);
}
#endif

double Prefilter::CostPerByte(double engine_cost) const {
  return kScanCostPerByte +
         engine_cost * std::min(hits_per_byte_ * kUsualLineBytes, 1.0);
}

size_t Prefilter::Find(std::string_view text) const {
#if TALLY_X86
  if (ActiveIsa() >= Isa::kAvx2) return FindAvx2(text);
#endif
  return FindPortable(text, 0);
}

}  // namespace tally
