#include "lib/store/write/piece_index.h"

#include <algorithm>
#include <utility>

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
    // Pieces that are damaged, or in a newer codec, are just not shared.
    if (absl::IsDataLoss(added) || absl::IsUnimplemented(added)) continue;
    RETURN_IF_ERROR(added);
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

absl::StatusOr<bool> PieceIndex::Equals(PieceId id, std::string_view bytes) {
  const auto decoded = std::ranges::find(decoded_, id.segment, &Decoded::id);
  if (decoded != decoded_.end()) {
    std::rotate(decoded_.begin(), decoded, decoded + 1);
    return decoded_.front().texts.views[id.index] == bytes;
  }

  ASSIGN_OR_RETURN(const auto segment, ref_counts_.OpenSegment(id.segment));
  DecodeAccount& account = accounts_[id.segment];
  if (!account.ShouldDecode(*segment, bytes.size(), segment->text_bytes(),
                            threads_)) {
    account.NoteWalk(*segment, bytes.size());
    const ReadOptions walk = {
        .strategy = DecodeAccount::WalkFor(*segment, bytes.size())};
    ASSIGN_OR_RETURN(const Texts texts,
                     segment->ReadPieces({&id.index, 1}, walk));
    return texts.views[0] == bytes;
  }

  account.NoteDecode();
  RETURN_IF_ERROR(make_room_());
  if (decoded_.size() == kMostDecodedSegments) decoded_.pop_back();
  ASSIGN_OR_RETURN(Texts texts, segment->ReadAll({.threads = threads_}));
  decoded_.push_front({id.segment, std::move(texts)});
  return decoded_.front().texts.views[id.index] == bytes;
}

}  // namespace tally
