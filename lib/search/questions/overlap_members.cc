#include "lib/search/questions/overlap_members.h"

#include <algorithm>
#include <utility>

#include "lib/search/questions/tasks.h"
#include "lib/store/read/member_index.h"

namespace tally {
namespace {

using HolderKind = StretchHolder::Kind;

// The paths to fill in, by the piece that each is to name a user of.
using PathsByPiece = std::multimap<PieceId, std::string*>;

absl::Status LocateHolders(const Archive& archive, SegmentId id,
                           std::span<HolderPaths::value_type* const> holders,
                           const Resources& resources, PathsByPiece& wanted) {
  ASSIGN_OR_RETURN(const auto segment, archive.OpenSegment(id));
  const ReadOptions options = {.memory =
                                   ReadingMemory(resources, resources.threads)};
  std::vector<uint32_t> pieces(holders.size());
  RETURN_IF_ERROR(ParallelFor(
      holders.size(), resources.threads, [&](size_t i) -> absl::Status {
        const uint32_t row = holders[i]->first.index;
        const Node node = {row, row + 1};
        ASSIGN_OR_RETURN(const std::vector<uint32_t> found,
                         PiecesOfRows(*segment, {&node, 1}, options));
        if (found.empty()) return archive.Inconsistent("a row is in no piece");
        pieces[i] = found[0];
        return resources.progress.Advance(0);
      }));
  for (size_t i = 0; i < holders.size(); ++i) {
    wanted.emplace(PieceId{id, pieces[i]}, &holders[i]->second);
  }
  return absl::OkStatus();
}

absl::Status NameUsers(const Archive& archive, const MemberIndex& members,
                       PathsByPiece& wanted) {
  const auto name = [&](PieceId piece, const std::string& path) {
    const auto [begin, end] = wanted.equal_range(piece);
    for (auto entry = begin; entry != end; ++entry) *entry->second = path;
    wanted.erase(begin, end);
  };
  for (const format::SegmentEntry& entry : archive.commit().segments) {
    std::vector<uint32_t> pieces;
    for (auto next = wanted.lower_bound({entry.id, 0});
         next != wanted.end() && next->first.segment == entry.id;
         next = wanted.upper_bound(next->first)) {
      pieces.push_back(next->first.index);
    }
    RETURN_IF_ERROR(
        members.VisitPlainUsers(entry, pieces, [&](const PieceUser& user) {
          name({entry.id, user.piece}, user.member.path);
          return absl::OkStatus();
        }));
  }
  for (const Member& member : members.irregular()) {
    for (const Extent& extent : member.extents) {
      if (!extent.hole) name(extent.piece, member.path);
    }
  }
  return wanted.empty() ? absl::OkStatus()
                        : archive.Inconsistent("a live piece has no member");
}

}  // namespace

absl::StatusOr<std::vector<uint32_t>> PiecesOfRows(const Segment& segment,
                                                   std::span<const Node> nodes,
                                                   const ReadOptions& options) {
  std::vector<uint32_t> pieces;
  if (segment.index()->of_lines()) {
    ASSIGN_OR_RETURN(const auto counts, segment.CountLines(nodes, options));
    for (const LineCount count : counts) pieces.push_back(count.piece);
  } else {
    ASSIGN_OR_RETURN(const auto ends, segment.Locate(nodes, options));
    for (const Position end : ends) pieces.push_back(end.piece);
  }
  return pieces;
}

absl::Status NameHolders(const Archive& archive, const Resources& resources,
                         HolderPaths& paths) {
  if (paths.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(auto irregular, archive.catalog().Irregular());
  const MemberIndex members(archive, std::move(irregular));
  PathsByPiece wanted;
  std::map<SegmentId, std::vector<HolderPaths::value_type*>> rows;
  for (HolderPaths::value_type& entry : paths) {
    const auto [kind, segment, index] = entry.first;
    if (kind == HolderKind::kIrregularMember) {
      entry.second = members.irregular()[index].path;
    } else if (kind == HolderKind::kPiece) {
      wanted.emplace(PieceId{segment, index}, &entry.second);
    } else {
      rows[segment].push_back(&entry);
    }
  }
  for (const auto& [id, holders] : rows) {
    RETURN_IF_ERROR(LocateHolders(archive, id, holders, resources, wanted));
  }
  return NameUsers(archive, members, wanted);
}

}  // namespace tally
