#include "lib/support/base/count_bytes.h"

#include "format/bytes.h"

namespace tally {

ByteCounts CountBytes(std::string_view bytes) {
  // With one table, each increment in a run of equal bytes waits for the last.
  constexpr size_t kTables = 8;
  constexpr size_t kFewestWorthTables = 1024;
  constexpr size_t kMostAtOnce = size_t{1} << 30;
  ByteCounts counts{};
  while (bytes.size() >= kFewestWorthTables) {
    uint32_t tables[kTables][256] = {};
    const size_t size = std::min(bytes.size(), kMostAtOnce) / kTables * kTables;
    for (size_t at = 0; at < size; at += kTables) {
      const auto word = format::Load<uint64_t>(bytes.data() + at);
#pragma GCC unroll 8
      for (size_t i = 0; i < kTables; ++i) ++tables[i][word >> 8 * i & 0xff];
    }
    for (const auto& table : tables) {
      for (size_t byte = 0; byte < 256; ++byte) counts[byte] += table[byte];
    }
    bytes.remove_prefix(size);
  }
  for (const uint8_t byte : bytes) ++counts[byte];
  return counts;
}

void AddByteCounts(const ByteCounts& counts, uint64_t times,
                   ByteCounts& total) {
  for (size_t i = 0; i < counts.size(); ++i) total[i] += counts[i] * times;
}

}  // namespace tally
