#include "lib/search/grep/range_reader.h"

#include <algorithm>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace tally {

absl::StatusOr<std::string_view> RangeReader::Read(const Extent& extent,
                                                   uint32_t offset,
                                                   uint32_t length) {
  std::optional<std::string_view> whole = FindFetched(extent.piece);
  if (!whole) whole = FindKept(extent.piece);
  if (whole && whole->size() == extent.length) {
    return whole->substr(offset, length);
  }
  ASSIGN_OR_RETURN(const auto segment, job_.archive().OpenSegmentOf(extent));
  const Slice slice = {extent.piece.index, offset, length};
  last_ = {};
  ASSIGN_OR_RETURN(last_, segment->Read({&slice, 1}, job_.ReadOptionsFor(1)));

  // The storage holds all that was decoded to reach the slice.
  DecodeAccount& account = accounts_[extent.piece.segment];
  account.NoteWalk(*segment, last_.storage.size());
  const uint64_t bulk =
      std::min<uint64_t>(job_.budget().text, segment->text_bytes());
  if (account.ShouldDecode(*segment, 0, bulk, 1) &&
      !damaged_.contains(extent.piece.segment)) {
    account.NoteDecode();
    RETURN_IF_ERROR(ReadAround(*segment, extent.piece));
  }
  return last_.views[0];
}

void RangeReader::Clear() {
  kept_.clear();
  kept_bytes_ = 0;
  last_ = {};
}

std::optional<std::string_view> RangeReader::FindFetched(PieceId piece) const {
  const auto texts = fetched_->find(piece.segment);
  if (texts == fetched_->end()) return std::nullopt;
  return texts->second.FindWhole(piece.index);
}

std::optional<std::string_view> RangeReader::FindKept(PieceId piece) const {
  const auto kept = kept_.find(piece.segment);
  if (kept == kept_.end()) return std::nullopt;
  const auto& [first, texts] = kept->second;
  if (piece.index < first || piece.index - first >= texts.views.size()) {
    return std::nullopt;
  }
  return texts.views[piece.index - first];
}

absl::Status RangeReader::ReadAround(const Segment& segment, PieceId piece) {
  const uint64_t room = job_.budget().text;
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
  auto texts = segment.ReadPieces(run, job_.ReadOptionsFor(threads_));
  if (texts.ok()) {
    kept_[piece.segment] = {first, *std::move(texts)};
    return absl::OkStatus();
  }
  if (!IsLocalFault(texts.status())) return texts.status();
  // Short reads may pass clear of the damage, and report it if they do not.
  damaged_.insert(piece.segment);
  return absl::OkStatus();
}

}  // namespace tally
