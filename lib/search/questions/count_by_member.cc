#include <algorithm>
#include <map>
#include <mutex>

#include "lib/index/segment/least_costs.h"
#include "lib/search/questions/count.h"
#include "lib/search/questions/seams.h"
#include "lib/store/read/member_index.h"
#include "lib/store/read/segment_tasks.h"

namespace tally {
namespace {

// The pieces of one segment in which a mask occurs.
using PieceCounts = std::map<uint32_t, uint64_t>;

absl::StatusOr<PieceCounts> CountInPieces(const Segment& segment,
                                          const format::SegmentEntry& entry,
                                          const Mask& mask,
                                          ReadOptions effort) {
  std::optional<Mask::Found> found;
  if (segment.index() != nullptr) {
    ASSIGN_OR_RETURN(found, mask.FindIn(segment));
  }
  PieceCounts counts;
  if (found && found->count == 0) return counts;
  if (found && LeastLocateCost(segment, RowCount(found->ends)) <
                   LeastReadCost(segment, entry.live_bytes)) {
    ASSIGN_OR_RETURN(const std::vector<Position> ends,
                     segment.Locate(found->ends, effort));
    for (const Position end : ends) {
      if (end.offset >= mask.size()) ++counts[end.piece];
    }
    return counts;
  }
  const std::vector<uint32_t> live = NonZero(entry.Weights());
  ASSIGN_OR_RETURN(const Texts texts, segment.ReadPieces(live, effort));
  for (size_t i = 0; i < live.size(); ++i) {
    const uint64_t count = mask.CountIn(texts.views[i]);
    if (count > 0) counts[live[i]] = count;
  }
  return counts;
}

// Gathers the members' counts from those of their pieces.
class MemberCounting {
 public:
  MemberCounting(const Archive& archive, const MemberIndex& members,
                 const Mask& mask)
      : archive_(archive), members_(members), mask_(mask) {}

  // Thread-safe.
  absl::Status AddSegment(const format::SegmentEntry& entry, int threads) {
    ASSIGN_OR_RETURN(const auto segment, archive_.OpenSegment(entry.id));
    ASSIGN_OR_RETURN(PieceCounts counts, CountInPieces(*segment, entry, mask_,
                                                       {.threads = threads}));
    std::vector<uint32_t> pieces;
    for (const auto& [piece, count] : counts) pieces.push_back(piece);
    RETURN_IF_ERROR(
        members_.VisitPlainUsers(entry, pieces, [&](const PieceUser& user) {
          const std::lock_guard lock(mutex_);
          found_.push_back({user.member.path, counts.at(user.piece)});
          return absl::OkStatus();
        }));
    const std::lock_guard lock(mutex_);
    for (const auto& [piece, count] : counts)
      pieces_[{entry.id, piece}] = count;
    return absl::OkStatus();
  }

  // After all the segments.
  absl::Status AddIrregular(const Resources& resources) {
    const std::span<const Member> irregular = members_.irregular();
    std::vector<uint64_t> counts(irregular.size());
    Scope scope;
    mask_.Widen(scope);
    RETURN_IF_ERROR(
        VisitSeams(archive_, irregular, scope, resources,
                   [&](size_t member, std::string_view bytes, Weight weight) {
                     counts[member] += mask_.CountIn(bytes) * weight;
                     return absl::OkStatus();
                   }));
    for (size_t i = 0; i < irregular.size(); ++i) {
      for (const Extent& extent : irregular[i].extents) {
        const auto piece = pieces_.find(extent.piece);
        if (!extent.hole && piece != pieces_.end()) counts[i] += piece->second;
      }
      if (counts[i] > 0) found_.push_back({irregular[i].path, counts[i]});
    }
    return absl::OkStatus();
  }

  std::vector<MemberCount> TakeByPath() {
    std::ranges::sort(found_, {}, &MemberCount::path);
    return std::move(found_);
  }

 private:
  const Archive& archive_;
  const MemberIndex& members_;
  const Mask& mask_;

  std::mutex mutex_;
  std::map<PieceId, uint64_t> pieces_;
  std::vector<MemberCount> found_;
};

}  // namespace

absl::StatusOr<std::vector<MemberCount>> CountByMember(
    const Archive& archive, const Mask& mask, const Resources& resources) {
  ASSIGN_OR_RETURN(std::vector<Member> irregular,
                   archive.catalog().Irregular());
  const MemberIndex members(archive, std::move(irregular));
  MemberCounting counting(archive, members, mask);
  RETURN_IF_ERROR(
      ForEachSegment(archive, resources,
                     std::bind_front(&MemberCounting::AddSegment, &counting)));
  RETURN_IF_ERROR(counting.AddIrregular(resources));
  return counting.TakeByPath();
}

}  // namespace tally
