#include "lib/store/write/piece_index.h"

#include <algorithm>
#include <numeric>

namespace tally {
namespace {

constexpr size_t kMostDecodedSegments = 2;

}  // namespace

void PieceIndex::Add(SegmentId id, std::span<const Piece> pieces) {
  for (uint32_t i = 0; i < pieces.size(); ++i) {
    finder_.Add(KeyOf(pieces[i]), {id, i});
  }
}

absl::Status PieceIndex::AddFromFile(SegmentId id) {
  ASSIGN_OR_RETURN(const auto segment, ref_counts_.OpenSegment(id));
  ASSIGN_OR_RETURN(const auto pieces, segment->Pieces());
  Add(id, pieces);
  return absl::OkStatus();
}

void PieceIndex::AddNew(SegmentId id, std::span<const Piece> pieces) {
  unwritten_.push_back(id);
  Add(id, pieces);
}

absl::StatusOr<std::optional<PieceId>> PieceIndex::Find(
    const Piece& piece, std::string_view bytes) {
  for (const SegmentId id : std::exchange(unread_, {})) {
    const absl::Status added = AddFromFile(id);
    if (!absl::IsDataLoss(added)) RETURN_IF_ERROR(added);
  }
  return finder_.Find(KeyOf(piece), [&](PieceId id) -> absl::StatusOr<bool> {
    if (std::ranges::count(unwritten_, id.segment) > 0) {
      RETURN_IF_ERROR(make_room_());
      unwritten_.clear();
    }
    ASSIGN_OR_RETURN(const bool damaged, damaged_.Contains(id.segment));
    if (damaged) return false;
    absl::StatusOr<bool> equal = Equals(id, bytes);
    if (absl::IsDataLoss(equal.status())) return false;
    return equal;
  });
}

// Reads piece by piece until that has cost as much as decoding the segment, and
// then decodes it: never more than twice the best choice.
absl::StatusOr<bool> PieceIndex::Equals(PieceId id, std::string_view bytes) {
  const auto decoded = std::ranges::find(decoded_, id.segment, &Decoded::id);
  if (decoded != decoded_.end()) {
    std::rotate(decoded_.begin(), decoded, decoded + 1);
    return decoded_.front().texts.views[id.index] == bytes;
  }

  ASSIGN_OR_RETURN(const auto segment, ref_counts_.OpenSegment(id.segment));
  double& spent = spent_[id.segment];
  spent += segment->ReadCost(bytes.size(), DecodeStrategy::kCoded);
  if (spent <=
      segment->ReadCost(segment->text_bytes(), DecodeStrategy::kDecoded)) {
    ASSIGN_OR_RETURN(const Texts texts,
                     segment->ReadPieces({&id.index, 1},
                                         {.strategy = DecodeStrategy::kCoded}));
    return texts.views[0] == bytes;
  }

  spent = 0;
  RETURN_IF_ERROR(make_room_());
  if (decoded_.size() == kMostDecodedSegments) decoded_.pop_back();
  std::vector<uint32_t> all(segment->piece_count());
  std::iota(all.begin(), all.end(), 0);
  ASSIGN_OR_RETURN(Texts texts,
                   segment->ReadPieces(all, {.threads = threads_}));
  decoded_.push_front({id.segment, std::move(texts)});
  return decoded_.front().texts.views[id.index] == bytes;
}

}  // namespace tally
