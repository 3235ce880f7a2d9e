#include "lib/index/segment/row_bytes.h"

#include <algorithm>
#include <atomic>
#include <utility>

#include "lib/support/base/parallel.h"

namespace tally {
namespace {

// The directory's counts of each byte that occurs.
using CountedBytes = std::vector<std::pair<uint8_t, const uint32_t*>>;

absl::StatusOr<CountedBytes> AllTargets(const Pages& pages) {
  CountedBytes all;
  for (uint32_t byte = 0; byte < 256; ++byte) {
    if (pages.body().head().byte_counts[byte] == 0) continue;
    ASSIGN_OR_RETURN(const uint32_t* targets, pages.Targets(byte));
    all.emplace_back(byte, targets);
  }
  return all;
}

bool AgreesWithDirectory(const format::SymbolCounts& counts, uint32_t page,
                         uint32_t rows, const CountedBytes& directory) {
  for (const auto& [byte, targets] : directory) {
    if (counts[byte] != targets[page + 1] - targets[page]) return false;
    rows -= counts[byte];
  }
  return rows == counts[format::kEndMarker];
}

}  // namespace

absl::StatusOr<RowBytes> DecodeRowBytes(const Pages& pages, int threads) {
  ASSIGN_OR_RETURN(const CountedBytes counted, AllTargets(pages));
  const uint32_t row_count = pages.body().head().row_count();
  RowBytes decoded{Buffer<uint8_t>(row_count + RowBytes::kSlack)};
  std::fill_n(&decoded.bytes[row_count], RowBytes::kSlack, 0);
  decoded.bytes.Shorten(row_count);
  const std::vector<Pages::Run> runs = pages.Runs();
  std::vector<std::vector<uint32_t>> end_rows(runs.size());
  std::atomic<size_t> taken = 0;
  RETURN_IF_ERROR(ParallelFor(threads, threads, [&](size_t) {
    Buffer<char> records;
    std::vector<uint64_t> scratch;
    for (size_t i = taken++; i < runs.size(); i = taken++) {
      const auto decode = [&](uint32_t number, const format::Page& page) {
        const uint32_t first = pages.directory().first_rows[number];
        const auto counts = page.Decode({&decoded.bytes[first], page.rows()},
                                        first, end_rows[i], scratch);
        if (!counts.ok()) return pages.Blame(number, counts.status());
        return AgreesWithDirectory(*counts, number, page.rows(), counted)
                   ? absl::OkStatus()
                   : pages.Miscounted(number);
      };
      RETURN_IF_ERROR(pages.Visit(runs[i], records, decode));
    }
    return absl::OkStatus();
  }));
  for (const std::vector<uint32_t>& rows : end_rows) {
    decoded.end_rows.insert(decoded.end_rows.end(), rows.begin(), rows.end());
  }
  return decoded;
}

}  // namespace tally
