#include "lib/store/read/subset.h"

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "lib/store/read/member_index.h"
#include "lib/store/read/weight_table.h"

namespace tally {
namespace {

// Counts the extents that refer to each piece of a segment.
class SegmentWeights {
 public:
  explicit SegmentWeights(const format::SegmentEntry& entry)
      : entry_(entry), weights_(entry.pieces()) {}

  // False if the segment has no such piece.
  bool Add(const Extent& extent) {
    if (extent.piece.index >= weights_.size()) return false;
    if (weights_[extent.piece.index]++ == 0) live_bytes_ += extent.length;
    return true;
  }

  format::SegmentEntry Entry() const {
    format::SegmentEntry entry = entry_;
    entry.live_bytes = std::min<uint64_t>(live_bytes_, entry.text_bytes);
    entry.weight_runs = WeightRunsOf(weights_);
    return entry;
  }

 private:
  const format::SegmentEntry& entry_;
  std::vector<uint64_t> weights_;
  uint64_t live_bytes_ = 0;
};

absl::Status MissingPieceIn(const Archive& archive) {
  return archive.Inconsistent("a member's piece is missing");
}

}  // namespace

absl::StatusOr<SubsetWeights> WeighSubset(const Archive& subset) {
  SubsetWeights weighed = {subset.commit()};
  weighed.commit.members = 0;
  weighed.commit.segments.clear();
  std::map<SegmentId, SegmentWeights> segments;
  RETURN_IF_ERROR(subset.catalog().ForEach("", [&](const Member& member) {
    ++weighed.commit.members;
    weighed.content_bytes += member.size;
    for (const Extent& extent : member.extents) {
      if (extent.hole) continue;
      const auto* entry = subset.commit().FindSegment(extent.piece.segment);
      if (entry == nullptr ||
          !segments.try_emplace(entry->id, *entry).first->second.Add(extent)) {
        return MissingPieceIn(subset);
      }
    }
    return absl::OkStatus();
  }));
  for (const auto& [id, weights] : segments) {
    weighed.commit.segments.push_back(weights.Entry());
  }
  return weighed;
}

absl::StatusOr<format::SegmentEntry> WeighSegment(
    const Archive& subset, const format::SegmentEntry& entry) {
  ASSIGN_OR_RETURN(std::vector<Member> irregular, subset.catalog().Irregular());
  const MemberIndex members(subset, std::move(irregular));
  SegmentWeights weights(entry);
  const auto add = [&](const Member& member) {
    for (const Extent& extent : member.extents) {
      if (!extent.hole && extent.piece.segment == entry.id &&
          !weights.Add(extent)) {
        return MissingPieceIn(subset);
      }
    }
    return absl::OkStatus();
  };
  for (const Member& member : members.irregular()) RETURN_IF_ERROR(add(member));
  RETURN_IF_ERROR(members.VisitPlainUsers(
      entry, NonZero(entry.Weights()),
      [&](const PieceUser& user) { return add(user.member); }));
  return weights.Entry();
}

double ListingCost(const Archive& archive) {
  constexpr double kPerMember = 300;
  return kPerMember * static_cast<double>(archive.commit().members) *
         archive.catalog().ListedShare();
}

}  // namespace tally
