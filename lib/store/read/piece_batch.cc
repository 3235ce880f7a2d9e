#include "lib/store/read/piece_batch.h"

#include <algorithm>

namespace tally {

PieceBatch PieceBatch::Read(const Archive& archive, std::vector<PieceId> pieces,
                            int threads) {
  std::ranges::sort(pieces);
  pieces.erase(std::unique(pieces.begin(), pieces.end()), pieces.end());
  PieceBatch batch(archive);
  for (auto it = pieces.begin(); it != pieces.end();) {
    const SegmentId id = it->segment;
    std::vector<uint32_t> indexes;
    for (; it != pieces.end() && it->segment == id; ++it) {
      indexes.push_back(it->index);
    }
    batch.ReadSegment(id, indexes, threads);
  }
  return batch;
}

void PieceBatch::ReadSegment(SegmentId id, std::span<const uint32_t> pieces,
                             int threads) {
  const auto segment = archive_->OpenSegment(id);
  absl::Status failure = segment.status();
  if (failure.ok() && pieces.back() >= (*segment)->piece_count()) {
    failure = archive_->Inconsistent("a member's piece is missing");
  }
  if (failure.ok()) failure = ReadTogether(**segment, id, pieces, threads);
  if (failure.ok()) return;

  // Stored pieces and short ones may lie clear of the damage.
  const bool singly = segment.ok() && pieces.size() > 1;
  for (const uint32_t& piece : pieces) {
    if (singly && piece < (*segment)->piece_count() &&
        ReadTogether(**segment, id, {&piece, 1}, 1).ok()) {
      continue;
    }
    texts_.emplace(PieceId{id, piece}, failure);
  }
}

absl::Status PieceBatch::ReadTogether(const Segment& segment, SegmentId id,
                                      std::span<const uint32_t> pieces,
                                      int threads) {
  ASSIGN_OR_RETURN(Texts texts,
                   segment.ReadPieces(pieces, {.threads = threads}));
  for (size_t i = 0; i < pieces.size(); ++i) {
    texts_.emplace(PieceId{id, pieces[i]}, texts.views[i]);
  }
  storage_.push_back(std::move(texts));
  return absl::OkStatus();
}

absl::StatusOr<std::string_view> PieceBatch::Text(const Extent& extent) const {
  const absl::StatusOr<std::string_view>& text = texts_.at(extent.piece);
  if (text.ok() && text->size() != extent.length) {
    return archive_->Inconsistent("a member's size disagrees with its piece");
  }
  return text;
}

}  // namespace tally
