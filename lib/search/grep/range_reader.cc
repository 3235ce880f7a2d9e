#include "lib/search/grep/range_reader.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "lib/index/segment/least_costs.h"

namespace tally {

absl::StatusOr<std::string_view> RangeReader::Read(const Extent& extent,
                                                   uint32_t offset,
                                                   uint32_t length) {
  if (const auto kept = FindKept(extent)) return kept->substr(offset, length);
  ASSIGN_OR_RETURN(const auto segment, job_.archive().OpenSegmentOf(extent));
  const Slice slice = {extent.piece.index, offset, length};
  last_ = {};
  ASSIGN_OR_RETURN(last_, segment->Read({&slice, 1}));
  // The storage holds all that was decoded to reach the slice.
  spent_[extent.piece.segment] += LeastReadCost(*segment, last_.storage.size());
  RETURN_IF_ERROR(ConsiderBulkRead(*segment, extent.piece));
  return last_.views[0];
}

void RangeReader::Clear() {
  kept_.clear();
  kept_bytes_ = 0;
  last_ = {};
}

std::optional<std::string_view> RangeReader::FindKept(
    const Extent& extent) const {
  const auto kept = kept_.find(extent.piece.segment);
  if (kept == kept_.end()) return std::nullopt;
  const auto& [first, texts] = kept->second;
  const uint32_t index = extent.piece.index;
  if (index < first || index - first >= texts.views.size() ||
      texts.views[index - first].size() != extent.length) {
    return std::nullopt;
  }
  return texts.views[index - first];
}

absl::Status RangeReader::ConsiderBulkRead(const Segment& segment,
                                           PieceId piece) {
  const uint64_t room = job_.budget().text;
  double& spent = spent_[piece.segment];
  if (2 * spent <
      LeastReadCost(segment, std::min<uint64_t>(room, segment.text_bytes()))) {
    return absl::OkStatus();
  }
  spent = 0;
  // Reads mostly move forward, so the pieces before this one come last.
  ASSIGN_OR_RETURN(const std::span<const Piece> pieces, segment.Pieces());
  uint32_t first = piece.index;
  uint32_t end = first;
  uint64_t bytes = 0;
  while (end < pieces.size() && bytes + pieces[end].length <= room) {
    bytes += pieces[end++].length;
  }
  if (end == first) return absl::OkStatus();
  while (first > 0 && bytes + pieces[first - 1].length <= room) {
    bytes += pieces[--first].length;
  }
  std::vector<uint32_t> run(end - first);
  std::iota(run.begin(), run.end(), first);

  kept_bytes_ += bytes;
  if (kept_bytes_ > room) {
    kept_.clear();
    kept_bytes_ = bytes;
  }
  auto texts = segment.ReadPieces(run, {.threads = threads_});
  if (texts.ok()) kept_[piece.segment] = {first, *std::move(texts)};
  if (!IsLocalFault(texts.status())) return texts.status();
  // Short reads may pass clear of the damage, and report it if they do not.
  spent = -std::numeric_limits<double>::infinity();
  return absl::OkStatus();
}

}  // namespace tally
