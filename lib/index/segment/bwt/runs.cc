#include "lib/index/segment/bwt/runs.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <numeric>

#include "format/page_kernels.h"
#include "lib/index/segment/bwt/row_index.h"
#include "lib/support/base/parallel.h"

namespace tally {
namespace {

// Calls `visit(row, bits)` for every 64 rows of a page. Bit i says whether row
// + i is the last of its run.
template <typename Visit>
void ForEachWordOfRunEnds(const Pages& pages, const PlainBwt& bwt,
                          uint32_t page, const Visit& visit) {
  static_assert(PlainBwt::kSlack >= 64);
  const auto changes = format::ActivePageKernels().changes;
  const uint32_t begin = pages.directory().first_rows[page];
  const uint32_t end = pages.directory().first_rows[page + 1];
  auto end_row = std::ranges::lower_bound(bwt.end_rows, begin);
  for (uint32_t row = begin; row < end; row += 64) {
    uint64_t bits = changes(bwt.bytes.data() + row);
    for (; end_row != bwt.end_rows.end() && *end_row <= row + 64; ++end_row) {
      if (*end_row > row) bits |= uint64_t{1} << (*end_row - row - 1);
      if (*end_row == row + 64) break;
      bits |= uint64_t{1} << (*end_row - row);
    }
    if (end - row <= 64) {
      const uint64_t last = uint64_t{1} << (end - row - 1);
      bits = (bits & (last - 1)) | last;
    }
    visit(row, bits);
  }
}

absl::Status ListRunsOfPage(const Pages& pages, const PlainBwt& bwt,
                            uint32_t page, BwtRun* out) {
  std::array<uint32_t, format::kSymbols> targets{};
  for (uint32_t byte = 0; byte < 256; ++byte) {
    if (pages.body().head().byte_counts[byte] == 0) continue;
    ASSIGN_OR_RETURN(const uint32_t* bases, pages.LfBases(byte));
    targets[byte] = bases[page];
  }
  format::WithActiveIsa([&] {
    uint32_t begin = pages.directory().first_rows[page];
    ForEachWordOfRunEnds(pages, bwt, page, [&](uint32_t row, uint64_t bits) {
      for (; bits != 0; bits &= bits - 1) {
        const uint32_t end = row + std::countr_zero(bits) + 1;
        format::Symbol symbol = bwt.bytes[begin];
        if (symbol == 0 && std::ranges::binary_search(bwt.end_rows, begin)) {
          symbol = format::kEndMarker;
        }
        *out++ = {end, targets[symbol] - begin, symbol};
        targets[symbol] += end - begin;
        begin = end;
      }
    });
  });
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<uint32_t>> CountRuns(const Pages& pages,
                                                const PlainBwt& bwt,
                                                uint32_t most, int threads) {
  std::vector<uint32_t> firsts(pages.count() + 1);
  std::atomic<uint32_t> total = 0;
  RETURN_IF_ERROR(ParallelFor(pages.count(), threads, [&](size_t page) {
    if (total > most) return absl::OkStatus();
    total += firsts[page + 1] = format::WithActiveIsa([&] {
      uint32_t count = 0;
      ForEachWordOfRunEnds(pages, bwt, page, [&](uint32_t, uint64_t bits) {
        count += std::popcount(bits);
      });
      return count;
    });
    return absl::OkStatus();
  }));
  if (total > most) firsts.clear();
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  return firsts;
}

absl::StatusOr<Buffer<BwtRun>> ListRuns(const Pages& pages, const PlainBwt& bwt,
                                        const std::vector<uint32_t>& firsts,
                                        int threads) {
  Buffer<BwtRun> runs(firsts.back());
  RETURN_IF_ERROR(ParallelFor(pages.count(), threads, [&](size_t page) {
    return ListRunsOfPage(pages, bwt, page, &runs[firsts[page]]);
  }));
  return runs;
}

RunStepper::RunStepper(std::span<const BwtRun> runs)
    : runs_(runs), group_starts_{0} {
  for (size_t i = kGroupRuns; i < runs.size(); i += kGroupRuns) {
    group_starts_.push_back(runs[i - 1].end);
  }
}

// The binary searches of a batch take turns, so that their cache misses
// overlap.
void RunStepper::Step(std::span<uint32_t> rows) const {
  constexpr size_t kBatch = 64;
  for (size_t first = 0; first < rows.size(); first += kBatch) {
    const auto batch =
        rows.subspan(first, std::min(kBatch, rows.size() - first));
    std::array<uint32_t, kBatch> found{};
    for (size_t i = 0; i < batch.size(); ++i) {
      found[i] = LastAtMost(group_starts_, batch[i]) * kGroupRuns;
    }
    for (uint32_t half = kGroupRuns / 2; half > 0; half /= 2) {
      for (size_t i = 0; i < batch.size(); ++i) {
        const size_t probe =
            std::min<size_t>(found[i] + half, runs_.size()) - 1;
        found[i] += half & -uint32_t{runs_[probe].end <= batch[i]};
      }
    }
    for (size_t i = 0; i < batch.size(); ++i) batch[i] += runs_[found[i]].shift;
  }
}

}  // namespace tally
