#include "lib/segment/histogram.h"

namespace tally {

std::array<uint32_t, 256> Histogram(std::span<const uint8_t> bytes) {
  // Neighbours go to different tables, so that in a run an increment
  // need not wait for the one before it.
  constexpr size_t kTables = 8;
  constexpr size_t kFewestWorthTables = 4096;
  std::array<uint32_t, 256> counts{};
  if (bytes.size() >= kFewestWorthTables) {
    std::array<std::array<uint32_t, 256 + 16>, kTables> tables{};
    for (; bytes.size() >= kTables; bytes = bytes.subspan(kTables)) {
      for (size_t i = 0; i < kTables; ++i) ++tables[i][bytes[i]];
    }
    for (const auto& table : tables) {
      for (size_t byte = 0; byte < counts.size(); ++byte) {
        counts[byte] += table[byte];
      }
    }
  }
  for (const uint8_t byte : bytes) ++counts[byte];
  return counts;
}

}  // namespace tally
