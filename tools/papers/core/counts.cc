#include "tools/papers/core/counts.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/container/flat_hash_map.h"
#include "lib/support/base/count_bytes.h"

namespace tally::lab {
namespace {

uint32_t SumOf(std::span<const PatternCount> counts) {
  uint32_t sum = 0;
  for (const PatternCount& entry : counts) sum += entry.count;
  return sum;
}

// The patterns in `counts` differ only in their last `bits` bits.
void WriteHalves(std::span<const PatternCount> counts, uint32_t total, int bits,
                 BitWriter& out) {
  if (total == 0 || bits == 0) return;
  const size_t middle =
      std::partition_point(counts.begin(), counts.end(),
                           [bits](const PatternCount& entry) {
                             return (entry.pattern >> (bits - 1) & 1) == 0;
                           }) -
      counts.begin();
  const uint32_t left = SumOf(counts.first(middle));
  out.WriteBetween(left, 0, total);
  WriteHalves(counts.first(middle), left, bits - 1, out);
  WriteHalves(counts.subspan(middle), total - left, bits - 1, out);
}

// A failed reader gives zeros, which finish each open half in one pattern.
void ReadHalves(BitReader& in, uint64_t prefix, uint32_t total, int bits,
                PatternCounts& counts) {
  if (total == 0) return;
  if (bits == 0) {
    counts.push_back({prefix, total});
    return;
  }
  const auto left = static_cast<uint32_t>(in.ReadBetween(0, total));
  ReadHalves(in, prefix << 1, left, bits - 1, counts);
  ReadHalves(in, prefix << 1 | 1, total - left, bits - 1, counts);
}

}  // namespace

Histogram HistogramOf(std::string_view text) {
  const ByteCounts wide = CountBytes(text);
  Histogram counts;
  std::copy(wide.begin(), wide.end(), counts.begin());
  return counts;
}

std::vector<uint8_t> AlphabetOf(const Histogram& counts) {
  std::vector<uint8_t> alphabet;
  for (int byte = 0; byte < 256; ++byte) {
    if (counts[byte] > 0) alphabet.push_back(byte);
  }
  return alphabet;
}

double EntropyBits(std::span<const uint32_t> counts) {
  const double total = std::accumulate(counts.begin(), counts.end(), 0.0);
  double bits = 0;
  for (const uint32_t count : counts) {
    if (count > 0) bits += count * std::log2(total / count);
  }
  return bits;
}

PatternCounts CountPatterns(std::string_view text,
                            std::span<const uint32_t> offsets) {
  absl::flat_hash_map<uint64_t, uint32_t> table;
  for (size_t i = 0; i < text.size(); ++i) ++table[PatternAt(text, i, offsets)];
  PatternCounts counts;
  counts.reserve(table.size());
  for (const auto& [pattern, count] : table) counts.push_back({pattern, count});
  std::sort(counts.begin(), counts.end());
  return counts;
}

void WritePartialSums(const PatternCounts& counts, int pattern_bits,
                      BitWriter& out) {
  WriteHalves(counts, SumOf(counts), pattern_bits, out);
}

PatternCounts ReadPartialSums(BitReader& in, int pattern_bits, uint32_t total) {
  PatternCounts counts;
  ReadHalves(in, 0, total, pattern_bits, counts);
  return counts;
}

void WriteHistogram(const Histogram& counts, BitWriter& out) {
  PatternCounts present;
  for (const uint8_t byte : AlphabetOf(counts)) {
    present.push_back({byte, counts[byte]});
  }
  WritePartialSums(present, 8, out);
}

Histogram ReadHistogram(BitReader& in, uint32_t total) {
  Histogram counts{};
  for (const auto& [byte, count] : ReadPartialSums(in, 8, total)) {
    counts[byte] = count;
  }
  return counts;
}

}  // namespace tally::lab
