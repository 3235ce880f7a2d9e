#include "lib/store/read/member_index.h"

#include <algorithm>
#include <utility>

namespace tally {
namespace {

constexpr uint64_t kUsersAtOnce = 1 << 14;

// For when the catalog's index of pieces is damaged: reads all its pages.
absl::Status SeekUsers(
    const Catalog& catalog, SegmentId segment, std::span<const uint32_t> pieces,
    const std::function<absl::Status(const PieceUser&)>& visit,
    const Reporter& lost) {
  absl::Status visited;
  const absl::Status listed = catalog.ForEach(
      "",
      [&](Member member) {
        if (!member.plain() || member.extents.empty()) return visited;
        const PieceId piece = member.extents[0].piece;
        if (piece.segment == segment &&
            std::ranges::binary_search(pieces, piece.index)) {
          visited = visit({piece.index, std::move(member)});
        }
        return visited;
      },
      lost);
  if (visited.ok() && !listed.ok()) lost(listed);
  return visited;
}

}  // namespace

std::vector<uint32_t> NonZero(std::span<const uint64_t> weights) {
  std::vector<uint32_t> indexes;
  for (uint32_t i = 0; i < weights.size(); ++i) {
    if (weights[i] != 0) indexes.push_back(i);
  }
  return indexes;
}

MemberIndex::MemberIndex(const Archive& archive, std::vector<Member> irregular)
    : archive_(archive), irregular_(std::move(irregular)) {
  for (const Member& member : irregular_) {
    for (const Extent& extent : member.extents) {
      if (!extent.hole) ++irregular_weights_[extent.piece];
    }
  }
}

std::vector<uint64_t> MemberIndex::PlainWeights(
    const format::SegmentEntry& entry) const {
  std::vector<uint64_t> weights = entry.Weights();
  const auto end = irregular_weights_.lower_bound(
      {entry.id, static_cast<uint32_t>(weights.size())});
  for (auto it = irregular_weights_.lower_bound({entry.id, 0}); it != end;
       ++it) {
    uint64_t& weight = weights[it->first.index];
    weight -= std::min(weight, it->second);
  }
  return weights;
}

absl::Status MemberIndex::VisitPlainUsers(
    const format::SegmentEntry& entry, std::span<const uint32_t> pieces,
    const std::function<absl::Status(const PieceUser&)>& visit,
    const Reporter& lost) const {
  if (pieces.empty()) return absl::OkStatus();
  const std::vector<uint64_t> weights = PlainWeights(entry);
  for (auto piece = pieces.begin(); piece != pieces.end();) {
    std::vector<uint32_t> batch;
    for (uint64_t users = 0; piece != pieces.end() && users < kUsersAtOnce;
         ++piece) {
      if (weights[*piece] == 0) continue;
      batch.push_back(*piece);
      users += weights[*piece];
    }
    if (batch.empty()) break;
    const auto users = archive_.catalog().Users(entry.id, batch, lost);
    if (!users.ok()) {
      if (!lost) return users.status();
      lost(users.status());
      RETURN_IF_ERROR(
          SeekUsers(archive_.catalog(), entry.id, batch, visit, lost));
      continue;
    }
    for (const PieceUser& user : *users) RETURN_IF_ERROR(visit(user));
  }
  return absl::OkStatus();
}

}  // namespace tally
