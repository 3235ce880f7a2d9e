#include "lib/store/merge/fold.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "lib/store/merge/piece_usage.h"
#include "lib/store/merge/plan.h"
#include "lib/store/merge/rebuild.h"
#include "lib/store/write/piece_kind.h"
#include "lib/store/write/relocate.h"

namespace tally {
namespace {

// A tier holds sizes within this factor, and is folded when it has this many.
constexpr uint32_t kFanIn = 8;
// Tier 0 is up to half a full segment. The last has all that is smaller.
constexpr int kLastTier = 4;
// From this tier on, segments are so quick to search that any may be mixed.
constexpr int kFirstMixedTier = 2;

// Segments that may be folded together.
struct TierKey {
  int tier = 0;
  PieceKind kind = PieceKind::kText;
  uint64_t weight = 0;  // Of all live pieces; 0 if they differ.

  friend auto operator<=>(const TierKey&, const TierKey&) = default;
};

struct FoldSet {
  TierKey key;
  std::set<SegmentId> segments;
  uint64_t bytes = 0;
  uint64_t pieces = 0;
};

uint64_t LiveWeight(const format::SegmentEntry& segment) {
  std::set<uint64_t> weights;
  for (const format::WeightRun& run : segment.weight_runs) {
    if (run.weight != 0) weights.insert(run.weight);
  }
  return weights.size() == 1 ? *weights.begin() : 0;
}

absl::StatusOr<TierKey> TierKeyOf(const Archive& archive,
                                  const format::SegmentEntry& segment,
                                  const Layout& layout) {
  int tier = 0;
  for (uint32_t bound = layout.segment_bytes / 2 / kFanIn;
       tier < kLastTier && segment.text_bytes < bound; bound /= kFanIn) {
    ++tier;
  }
  TierKey key = {.tier = tier};
  if (tier < kFirstMixedTier) key.weight = LiveWeight(segment);
  if (tier == kLastTier) return key;
  const auto opened = archive.OpenSegment(segment.id);
  // Damage or a newer codec matters only if the segment is chosen, and is
  // reported then.
  if (absl::IsDataLoss(opened.status()) ||
      absl::IsUnimplemented(opened.status())) {
    return key;
  }
  RETURN_IF_ERROR(opened.status());
  const format::Codec codec = (*opened)->codec();
  if (codec == format::Codec::kStored) key.kind = PieceKind::kIncompressible;
  // Reading the pieces to be sure would slow every change.
  if (codec == format::Codec::kTrie && layout.text_codec == TextCodec::kBest &&
      segment.text_bytes >= uint64_t{kLeastUnsuitedBytes} * segment.pieces()) {
    key.kind = PieceKind::kUnsuitedToLines;
  }
  return key;
}

// The set of the smallest segments that is due; an empty one if none is.
absl::StatusOr<FoldSet> ChooseFoldSet(const Archive& archive,
                                      const Layout& layout) {
  std::map<TierKey, FoldSet, std::greater<>> sets;
  for (const format::SegmentEntry& segment : archive.commit().segments) {
    if (segment.text_bytes >= layout.segment_bytes / 2 ||
        segment.pieces() > layout.segment_pieces / 2) {
      continue;
    }
    ASSIGN_OR_RETURN(const TierKey key, TierKeyOf(archive, segment, layout));
    FoldSet& set = sets[key];
    if (set.bytes >= layout.segment_bytes / 2 ||
        set.pieces > layout.segment_pieces / 2) {
      continue;
    }
    set.key = key;
    set.segments.insert(segment.id);
    set.bytes += segment.text_bytes;
    set.pieces += segment.pieces();
  }
  for (const auto& [key, set] : sets) {
    if (set.segments.size() >= kFanIn ||
        set.bytes >= layout.segment_bytes / 2 ||
        set.pieces > layout.segment_pieces / 2) {
      return set;
    }
  }
  return FoldSet{};
}

absl::Status Fold(const FoldSet& set, Writer& writer) {
  PieceUsage usage;
  for (const SegmentId id : set.segments) {
    RETURN_IF_ERROR(usage.AddOrigin(*writer.base(), id));
  }
  ASSIGN_OR_RETURN(std::vector<Member> members,
                   MembersIn(set.segments, writer));
  std::vector<InputMember> users;
  users.reserve(members.size());
  for (Member& member : members)
    users.push_back({writer.base(), 0, std::move(member)});
  if (users.empty()) return absl::OkStatus();
  RETURN_IF_ERROR(usage.SetMembers(std::move(users), PieceUsage::kSome));

  const WriteOptions& options = writer.options();
  const Group group = PlanOneGroup(
      usage, set.key.kind == PieceKind::kIncompressible, options.layout);
  if (group.copy_of) return absl::OkStatus();
  writer.meter().Expect(set.bytes);
  RETURN_IF_ERROR(writer.Flush());
  ResourcePool pool(options.resources, usage.Memory(), DefaultScratchFile);
  ASSIGN_OR_RETURN(const std::vector<PieceId> places,
                   WriteGroups(usage, {&group, 1}, pool, writer));
  for (InputMember& user : usage.TakeMembers(places)) {
    RETURN_IF_ERROR(writer.Move(std::move(user.member)));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status FoldSmallSegments(Writer& writer) {
  if (writer.base() == nullptr || !writer.changed()) return absl::OkStatus();
  const WriteOptions& options = writer.options();
  ASSIGN_OR_RETURN(const FoldSet set,
                   ChooseFoldSet(*writer.base(), options.layout));
  absl::Status status = Fold(set, writer);
  if (!absl::IsDataLoss(status) || !writer.status().ok()) return status;
  if (options.mended) options.mended(status);
  return absl::OkStatus();
}

}  // namespace tally
