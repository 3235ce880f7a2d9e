#include "lib/store/merge/piece_usage.h"

namespace tally {

absl::Status PieceUsage::AddOrigin(const Archive& archive, SegmentId id) {
  ASSIGN_OR_RETURN(const auto segment, archive.OpenSegmentHead(id));
  ASSIGN_OR_RETURN(const std::span<const Piece> pieces, segment->Pieces());
  if (pieces_.size() + pieces.size() >= UINT32_MAX) {
    return absl::ResourceExhaustedError("too many pieces to merge at once");
  }
  const auto number = static_cast<uint32_t>(origins_.size());
  const auto begin = static_cast<PieceNumber>(pieces_.size());
  pieces_.insert(pieces_.end(), pieces.begin(), pieces.end());
  origin_of_.resize(pieces_.size(), number);
  origin_by_id_[{&archive, id}] = number;
  origins_.push_back({.archive = &archive,
                      .id = id,
                      .frame = archive.commit().FindSegment(id)->frame,
                      .codec = segment->codec(),
                      .text_bytes = segment->text_bytes(),
                      .begin = begin,
                      .end = static_cast<PieceNumber>(pieces_.size()),
                      .has_times = segment->has_times()});
  return absl::OkStatus();
}

absl::Status PieceUsage::SetMembers(std::vector<InputMember> members,
                                    Coverage coverage) {
  members_ = std::move(members);
  for (uint32_t m = 0; m < members_.size(); ++m) {
    const InputMember& user = members_[m];
    uint64_t offset = 0;
    for (uint32_t e = 0; e < user.member.extents.size(); ++e) {
      const Extent& extent = user.member.extents[e];
      if (!extent.hole &&
          (coverage == kAll ||
           origin_by_id_.contains({user.archive, extent.piece.segment}))) {
        ASSIGN_OR_RETURN(const PieceNumber piece, Find(user, extent));
        uses_.push_back({piece, m, e, offset});
      }
      offset += extent.length;
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<PieceNumber> PieceUsage::Find(const InputMember& user,
                                             const Extent& extent) const {
  const auto found = origin_by_id_.find({user.archive, extent.piece.segment});
  if (found != origin_by_id_.end()) {
    const Origin& origin = origins_[found->second];
    const uint64_t piece = uint64_t{origin.begin} + extent.piece.index;
    if (piece < origin.end && pieces_[piece].length == extent.length) {
      return static_cast<PieceNumber>(piece);
    }
  }
  return user.archive->Inconsistent("a member's piece is missing");
}

void PieceUsage::Substitute(const std::vector<PieceNumber>& substitutes) {
  for (PieceUse& use : uses_) use.piece = substitutes[use.piece];
}

std::vector<InputMember> PieceUsage::TakeMembers(
    const std::vector<PieceId>& places) {
  for (const PieceUse& use : std::exchange(uses_, {})) {
    members_[use.member].member.extents[use.extent].piece = places[use.piece];
  }
  return std::move(members_);
}

std::vector<uint64_t> PieceUsage::Weights() const {
  std::vector<uint64_t> weights(pieces_.size());
  for (const PieceUse& use : uses_) {
    weights[use.piece] += members_[use.member].live;
  }
  return weights;
}

uint64_t PieceUsage::Memory() const {
  constexpr uint64_t kPerPiece = 40;
  uint64_t bytes = pieces_.size() * kPerPiece +
                   uses_.size() * (sizeof(PieceUse) + sizeof(void*));
  for (const InputMember& user : members_) {
    bytes += sizeof user + user.member.path.capacity();
  }
  return bytes;
}

}  // namespace tally
