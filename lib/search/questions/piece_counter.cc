#include "lib/search/questions/piece_counter.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "lib/index/segment/least_costs.h"
#include "lib/search/questions/boundaries.h"

namespace tally {

void PieceCounter::CountIn(std::string_view text, Weight weight,
                           SparseCounts& counts) const {
  if (mask_ == nullptr) return spelled_->CountIn(text, weight, counts);
  const uint64_t count = mask_->CountIn(text);
  if (count > 0) counts[0] += count * weight;
}

// A piece trie locates its hits, as its lines may be far too long to read.
absl::StatusOr<PieceCounts> PieceCounter::CountInPieces(
    const SegmentTask& task) const {
  const Segment& segment = *task.segment;
  segment.LimitPageCache(task.options.memory / 2);
  ASSIGN_OR_RETURN(const std::optional<LineHits> hits, Find(task));
  if (hits) {
    const uint64_t rows = hits->rows();
    if (rows == 0) return PieceCounts();
    const double scan = LeastReadCost(segment, task.entry.live_bytes);
    if (segment.index()->of_lines()) {
      if (LinesCost(segment, *hits, task.options.memory) < scan) {
        return CountInLines(task, *hits);
      }
    } else if (CanLocate(rows, task.options) &&
               LeastLocateCost(segment, rows) < scan) {
      return CountAtPositions(task, *hits);
    }
  }
  ASSIGN_OR_RETURN(const std::vector<Slice> live, LivePieces(task));
  return CountInSlices(task, live);
}

absl::StatusOr<std::optional<LineHits>> PieceCounter::Find(
    const SegmentTask& task) const {
  if (mask_ == nullptr) {
    ASSIGN_OR_RETURN(auto found, spelled_->FindIn(*task.segment, task.options));
    if (!found) return std::nullopt;
    found->matches.counted.Add(found->matches.crossing);
    return std::move(found->matches.counted);
  }
  ASSIGN_OR_RETURN(auto found,
                   mask_->FindIn(*task.segment, task.options.memory));
  if (!found) return std::nullopt;
  if (found->count == 0 && found->crossing.nodes.empty()) return LineHits();
  LineHits hits{std::move(found->ends)};
  hits.Add(found->crossing);
  return hits;
}

absl::StatusOr<PieceCounts> PieceCounter::CountInSlices(
    const SegmentTask& task, std::span<const Slice> slices) const {
  PieceCounts counts;
  RETURN_IF_ERROR(
      VisitSlices(*task.segment, slices, bounds_, task.options,
                  [&](size_t i, std::string_view text, Weight weight) {
                    CountIn(text, weight, counts[slices[i].piece]);
                    return absl::OkStatus();
                  }));
  std::erase_if(counts, [](const auto& entry) { return entry.second.empty(); });
  return counts;
}

absl::StatusOr<PieceCounts> PieceCounter::CountInLines(
    const SegmentTask& task, const LineHits& hits) const {
  ASSIGN_OR_RETURN(
      const std::vector<Excerpt> excerpts,
      task.segment->FindLines(hits.nodes, hits.around, task.options));
  PieceCounts counts;
  for (const Excerpt& excerpt : excerpts) {
    CountIn(excerpt.text, 1, counts[excerpt.piece]);
  }
  std::erase_if(counts, [](const auto& entry) { return entry.second.empty(); });
  return counts;
}

// A position does not say which of several patterns ends there, so the bytes
// before it are read.
absl::StatusOr<PieceCounts> PieceCounter::CountAtPositions(
    const SegmentTask& task, const LineHits& hits) const {
  ASSIGN_OR_RETURN(const std::vector<Position> ends,
                   task.segment->Locate(hits.nodes, task.options));
  if (size() == 1) {
    PieceCounts counts;
    for (const Position end : ends) {
      if (mask_ == nullptr || end.offset >= mask_->size()) {
        ++counts[end.piece][0];
      }
    }
    return counts;
  }
  ASSIGN_OR_RETURN(const auto pieces, task.segment->Pieces());
  return CountInSlices(task, SlicesAround(ends, pieces, bounds_));
}

}  // namespace tally
