#include "lib/index/segment/line_trie/filter_lines.h"

#include <algorithm>
#include <cstdint>
#include <utility>

#include "lib/index/segment/bwt/walker.h"

namespace tally {

void KeepLinesWithin(const LineMap& map, std::span<const LineSlice> slices,
                     std::vector<PartialLine>& lines) {
  std::erase_if(lines, [&](const PartialLine& hit) {
    const uint32_t piece = map.PieceOf(hit.line);
    const uint32_t line = hit.line - map.LinesOf(piece).begin;
    const auto slice = std::ranges::upper_bound(
        slices, std::pair(piece, line), {}, [](const LineSlice& it) {
          return std::pair(it.bytes.piece, it.end_line);
        });
    return slice == slices.end() || slice->bytes.piece != piece ||
           slice->begin_line > line;
  });
}

absl::StatusOr<HitSample> SampleLineHits(const Pages& pages, const LineMap& map,
                                         std::span<const Node> hits,
                                         std::span<const LineSlice> slices,
                                         ReadOptions options) {
  constexpr uint64_t kSampledHits = 24;
  constexpr uint64_t kLeastGap = 16;  // So that the sample costs little.
  const uint64_t gap = RowCount(hits) / kSampledHits;
  if (gap < kLeastGap) return HitSample();
  const SegmentBody& body = pages.body();
  const uint64_t steps =
      kSampledHits * body.head().text_bytes / body.head().string_count() / 2;
  ASSIGN_OR_RETURN(const Walker walker,
                   Walker::For(pages, DecodeStrategy::kCoded, steps,
                               Directions::kBoth, options));
  ASSIGN_OR_RETURN(std::vector<PartialLine> lines,
                   WalkToLineStarts(body, walker, EveryNthRow(hits, gap),
                                    /*with_text=*/true));
  if (lines.empty()) return HitSample();
  const auto count = static_cast<double>(lines.size());
  double bytes = 0;
  for (const PartialLine& line : lines) {
    bytes += static_cast<double>(line.text.size());
  }
  KeepLinesWithin(map, slices, lines);
  // Half a hit more, as a small sample misses a small share.
  const double within = static_cast<double>(lines.size()) + 0.5;
  return HitSample{bytes / count, std::min(within / count, 1.0)};
}

}  // namespace tally
