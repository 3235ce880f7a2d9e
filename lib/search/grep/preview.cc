#include "lib/search/grep/preview.h"

#include <algorithm>
#include <cstdint>

namespace tally {
namespace {

constexpr uint64_t kMostBytesPerHit = 16 << 10;
constexpr uint32_t kFirstPreviewBytes = 2 << 10;
constexpr uint32_t kPreviewGrowth = 4;
constexpr uint64_t kEnoughOutput = 16 << 10;

absl::Status FeedStart(const SearchJob& job, const Extent& extent,
                       double allowance, MemberSearcher& searcher,
                       TaskSink& sink) {
  ASSIGN_OR_RETURN(const auto segment, job.archive().OpenSegmentOf(extent));
  const uint64_t limit = std::min(extent.length, job.budget().text);
  for (Slice slice = {extent.piece.index, 0, kFirstPreviewBytes};
       uint64_t{slice.offset} + slice.length < limit &&
       searcher.written() < kEnoughOutput && !searcher.satisfied();
       slice.offset += slice.length, slice.length *= kPreviewGrowth) {
    allowance -= ScanCost(job, *segment, slice.length);
    if (allowance < 0) break;
    ASSIGN_OR_RETURN(const Texts texts,
                     segment->Read({&slice, 1}, job.ReadOptionsFor(1)));
    // The full search meets the same failure, and reports it.
    if (!searcher.Feed(texts.views[0]).ok()) break;
    RETURN_IF_ERROR(sink.Flush());
  }
  return absl::OkStatus();
}

bool StartsOutsideTimes(const SearchJob& job, const Extent& first) {
  if (job.times() == nullptr) return false;
  const auto blocks = job.times()->BlocksOf(first.piece);
  return !blocks.empty() && !job.times()->ChooseBlocks(blocks.first(1))[0];
}

}  // namespace

bool MayPrintEarly(const SearchJob& job, const SegmentPlan& plan) {
  const SearchOptions& options = job.options();
  if (!options.pause || options.method || job.sorter() != nullptr ||
      options.lines.report == Report::kNothing) {
    return false;
  }
  return !plan.candidates ||
         plan.candidates->rows * kMostBytesPerHit >= plan.entry->text_bytes;
}

absl::Status Preview(const SearchJob& job, const Member& member,
                     double allowance, MemberSearcher& searcher,
                     TaskSink& sink) {
  if (job.options().lines.report != Report::kLines || member.extents[0].hole ||
      StartsOutsideTimes(job, member.extents[0])) {
    return absl::OkStatus();
  }
  searcher.Begin(member);
  const absl::Status fed =
      FeedStart(job, member.extents[0], allowance, searcher, sink);
  RETURN_IF_ERROR(searcher.Rewind());
  return IsLocalFault(fed) ? absl::OkStatus() : fed;
}

}  // namespace tally
