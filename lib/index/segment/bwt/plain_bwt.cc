#include "lib/index/segment/bwt/plain_bwt.h"

#include <algorithm>
#include <atomic>
#include <utility>

#include "lib/support/base/parallel.h"

namespace tally {
namespace {

// The directory's counts of each byte that occurs.
using CountedBytes = std::vector<std::pair<uint8_t, const uint32_t*>>;

absl::StatusOr<CountedBytes> AllLfBases(const Pages& pages) {
  CountedBytes all;
  for (uint32_t byte = 0; byte < 256; ++byte) {
    if (pages.body().head().byte_counts[byte] == 0) continue;
    ASSIGN_OR_RETURN(const uint32_t* bases, pages.LfBases(byte));
    all.emplace_back(byte, bases);
  }
  return all;
}

bool AgreesWithDirectory(const format::SymbolCounts& counts, uint32_t page,
                         uint32_t rows, const CountedBytes& directory) {
  for (const auto& [byte, bases] : directory) {
    if (counts[byte] != bases[page + 1] - bases[page]) return false;
    rows -= counts[byte];
  }
  return rows == counts[format::kEndMarker];
}

// Decodes runs of pages, and checks them. For one thread.
class PageRunDecoder {
 public:
  PageRunDecoder(const Pages& pages, const CountedBytes& counted)
      : pages_(pages), counted_(counted) {}

  // `bytes` has room for the run's rows.
  absl::Status Decode(Pages::Run run, uint8_t* bytes,
                      std::vector<uint32_t>& end_rows) {
    return pages_.Visit(
        run, records_, [&](uint32_t number, const format::Page& page) {
          const auto counts = page.Decode({bytes, page.rows()},
                                          pages_.directory().first_rows[number],
                                          end_rows, scratch_);
          bytes += page.rows();
          if (!counts.ok()) return pages_.Blame(number, counts.status());
          return AgreesWithDirectory(*counts, number, page.rows(), counted_)
                     ? absl::OkStatus()
                     : pages_.Miscounted(number);
        });
  }

 private:
  const Pages& pages_;
  const CountedBytes& counted_;
  Buffer<char> records_;
  std::vector<uint64_t> scratch_;
};

}  // namespace

absl::Status CheckPages(const Pages& pages) {
  ASSIGN_OR_RETURN(const CountedBytes counted, AllLfBases(pages));
  const std::vector<uint32_t>& first_rows = pages.directory().first_rows;
  PageRunDecoder decoder(pages, counted);
  for (const Pages::Run run : pages.Runs()) {
    Buffer<uint8_t> bytes(first_rows[run.end] - first_rows[run.begin]);
    std::vector<uint32_t> end_rows;
    RETURN_IF_ERROR(decoder.Decode(run, bytes.data(), end_rows));
  }
  return absl::OkStatus();
}

absl::StatusOr<PlainBwt> DecodeBwt(const Pages& pages, int threads,
                                   uint32_t more_slack) {
  ASSIGN_OR_RETURN(const CountedBytes counted, AllLfBases(pages));
  const uint32_t row_count = pages.body().head().row_count();
  ASSIGN_OR_RETURN(const PinnedChunks fetched,
                   pages.body().fetcher().BeforeWalks(row_count));
  PlainBwt decoded{Buffer<uint8_t>(row_count + PlainBwt::kSlack + more_slack)};
  std::fill_n(&decoded.bytes[row_count], PlainBwt::kSlack + more_slack, 0);
  decoded.bytes.Shorten(row_count);
  const std::vector<Pages::Run> runs = pages.Runs();
  std::vector<std::vector<uint32_t>> end_rows(runs.size());
  std::atomic<size_t> taken = 0;
  RETURN_IF_ERROR(ParallelFor(threads, threads, [&](size_t) {
    PageRunDecoder decoder(pages, counted);
    for (size_t i = taken++; i < runs.size(); i = taken++) {
      const uint32_t first = pages.directory().first_rows[runs[i].begin];
      RETURN_IF_ERROR(
          decoder.Decode(runs[i], &decoded.bytes[first], end_rows[i]));
    }
    return absl::OkStatus();
  }));
  for (const std::vector<uint32_t>& rows : end_rows) {
    decoded.end_rows.insert(decoded.end_rows.end(), rows.begin(), rows.end());
  }
  return decoded;
}

}  // namespace tally
