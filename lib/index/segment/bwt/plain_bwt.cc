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

  // Calls `room(page)` for where each page's bytes go, and then
  // `done(page, counts)`.
  template <typename Room, typename Done>
  absl::Status Decode(Pages::Run run, std::vector<uint32_t>& end_rows,
                      const Room& room, const Done& done) {
    return pages_.Visit(
        run, records_, [&](uint32_t number, const format::Page& page) {
          const auto counts = page.Decode({room(number), page.rows()},
                                          pages_.directory().first_rows[number],
                                          end_rows, scratch_);
          if (!counts.ok()) return pages_.Blame(number, counts.status());
          if (!AgreesWithDirectory(*counts, number, page.rows(), counted_)) {
            return pages_.Miscounted(number);
          }
          done(number, *counts);
          return absl::OkStatus();
        });
  }

 private:
  const Pages& pages_;
  const CountedBytes& counted_;
  Buffer<char> records_;
  std::vector<uint64_t> scratch_;
};

}  // namespace

absl::Status ForEachPlainPage(
    const Pages& pages, const std::function<bool(const PlainPage&)>& visit) {
  ASSIGN_OR_RETURN(const CountedBytes counted, AllLfBases(pages));
  const format::Directory& directory = pages.directory();
  PageRunDecoder decoder(pages, counted);
  std::vector<uint8_t> bytes;
  std::vector<uint32_t> end_rows;
  bool wanted = true;
  const auto room = [&](uint32_t page) {
    end_rows.clear();
    bytes.resize(std::max<size_t>(bytes.size(),
                                  directory.rows(page) + PlainBwt::kSlack + 1));
    return bytes.data();
  };
  const auto done = [&](uint32_t page, const format::SymbolCounts& counts) {
    wanted = wanted && visit({directory.first_rows[page],
                              {bytes.data(), directory.rows(page)},
                              end_rows,
                              counts});
  };
  for (const Pages::Run run : pages.Runs()) {
    if (wanted) RETURN_IF_ERROR(decoder.Decode(run, end_rows, room, done));
  }
  return absl::OkStatus();
}

absl::Status CheckPages(const Pages& pages) {
  return ForEachPlainPage(pages, [](const PlainPage&) { return true; });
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
    const auto room = [&](uint32_t page) {
      return &decoded.bytes[pages.directory().first_rows[page]];
    };
    for (size_t i = taken++; i < runs.size(); i = taken++) {
      RETURN_IF_ERROR(
          decoder.Decode(runs[i], end_rows[i], room,
                         [](uint32_t, const format::SymbolCounts&) {}));
    }
    return absl::OkStatus();
  }));
  for (const std::vector<uint32_t>& rows : end_rows) {
    decoded.end_rows.insert(decoded.end_rows.end(), rows.begin(), rows.end());
  }
  return decoded;
}

}  // namespace tally
