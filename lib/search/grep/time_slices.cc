#include "lib/search/grep/time_slices.h"

#include <algorithm>
#include <limits>
#include <vector>

#include "format/time_table.h"
#include "lib/search/grep/time_filter.h"

namespace tally {
namespace {

constexpr uint32_t kPastEveryLine = std::numeric_limits<uint32_t>::max();

void AppendWantedBlocks(const TimeFilter& times, uint32_t piece,
                        uint32_t length,
                        std::span<const format::TimeBlock> blocks,
                        Surroundings context, std::vector<LineSlice>& slices) {
  const auto offset_of = [&](size_t i) {
    return i < blocks.size() ? std::min(blocks[i].offset, length) : length;
  };
  const auto line_of = [&](size_t i) {
    return i < blocks.size() ? blocks[i].newlines_before : kPastEveryLine;
  };
  const std::vector<bool> wanted = times.ChooseBlocks(blocks);
  size_t end = 0;  // Of the blocks that are taken so far.
  for (size_t i = 0; i < blocks.size(); ++i) {
    if (!wanted[i]) continue;
    size_t begin = std::max(i, end);
    while (begin > end && line_of(i) - line_of(begin) < context.lines_before) {
      --begin;
    }
    if (end == 0 || begin > end) {
      slices.push_back({{piece, offset_of(begin), 0}, line_of(begin)});
    }
    end = std::max(end, i + 1);
    while (end < blocks.size() &&
           line_of(end) - line_of(i + 1) < context.lines_after) {
      ++end;
    }
    slices.back().bytes.length = offset_of(end) - slices.back().bytes.offset;
    slices.back().end_line = line_of(end);
  }
}

std::vector<LineSlice> SlicesInTimes(const TimeFilter& times, SegmentId segment,
                                     std::span<const Piece> pieces,
                                     std::span<const uint32_t> wanted,
                                     Surroundings context) {
  std::vector<LineSlice> slices;
  for (const uint32_t piece : wanted) {
    const uint32_t length = pieces[piece].length;
    const auto blocks = times.BlocksOf({segment, piece});
    if (blocks.empty()) {
      slices.push_back({{piece, 0, length}, 0, kPastEveryLine});
    } else {
      AppendWantedBlocks(times, piece, length, blocks, context, slices);
    }
  }
  return slices;
}

}  // namespace

absl::StatusOr<std::optional<LineFilter>> FilterByTimes(
    SearchJob& job, const Segment& segment, const SegmentPlan& plan,
    std::span<const uint32_t> wanted) {
  if (job.times() == nullptr) return std::nullopt;
  ASSIGN_OR_RETURN(const std::span<const Piece> pieces, segment.Pieces());
  LineFilter filter = {.slices =
                           SlicesInTimes(*job.times(), plan.entry->id, pieces,
                                         wanted, plan.surroundings)};
  const uint64_t bytes = BytesToScan(pieces, wanted, &filter);
  if (bytes == segment.text_bytes()) return std::nullopt;

  // No sample is needed if a scan is cheaper whatever it shows.
  const LineFilter ideal = {.sample = {.share = 0}};
  Surroundings at_best = plan.surroundings;
  at_best.filter = &ideal;
  if (ChooseMethod(job, segment, plan, at_best, bytes).method !=
      SearchMethod::kScan) {
    const absl::StatusOr<HitSample> sample = segment.SampleHits(
        plan.candidates->nodes, filter.slices, job.ReadOptionsFor(1));
    RETURN_IF_ERROR(job.Tolerate(sample.status()));
    filter.sample = sample.value_or(HitSample());
  }
  return filter;
}

std::span<const LineSlice> SlicesOfPiece(std::span<const LineSlice> slices,
                                         uint32_t piece) {
  const auto piece_of = [](const LineSlice& it) { return it.bytes.piece; };
  return {std::ranges::lower_bound(slices, piece, {}, piece_of),
          std::ranges::upper_bound(slices, piece, {}, piece_of)};
}

uint64_t BytesToScan(std::span<const Piece> pieces,
                     std::span<const uint32_t> wanted,
                     const LineFilter* filter) {
  uint64_t bytes = 0;
  for (const uint32_t piece : wanted) {
    if (filter == nullptr) {
      bytes += pieces[piece].length;
      continue;
    }
    for (const LineSlice& slice : SlicesOfPiece(filter->slices, piece)) {
      bytes += slice.bytes.length;
    }
  }
  return bytes;
}

}  // namespace tally
