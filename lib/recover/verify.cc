#include "lib/recover/verify.h"

#include <algorithm>
#include <map>
#include <mutex>
#include <numeric>

#include "format/names.h"
#include "lib/archive/contents.h"
#include "lib/archive/weighted_counts.h"
#include "lib/base/count_bytes.h"
#include "lib/recover/frames.h"

namespace tally {
namespace {

class Verifier {
 public:
  Verifier(const Archive& archive, const Resources& resources)
      : archive_(archive), commit_(archive.commit()), resources_(resources) {}

  absl::StatusOr<Findings> Run() && {
    RETURN_IF_ERROR(Note(RestoreFrames(archive_, [&](const Restored& restored) {
      if (restored.damage)
        findings_.damage.push_back(restored.Describe(archive_));
      findings_.mendable &= restored.whole;
      return absl::OkStatus();
    })));
    RETURN_IF_ERROR(Note(ReadCatalog()));

    const std::vector<format::SegmentEntry>& segments = commit_.segments;
    threads_each_ = resources_.threads /
                    std::clamp<size_t>(segments.size(), 1, resources_.threads);
    RETURN_IF_ERROR(ParallelFor(
        segments.size(), resources_.Workers(DecodingMemory(archive_)),
        [&](size_t i) { return Note(CheckSegment(segments[i])); }));
    if (findings_.mendable) {
      RETURN_IF_ERROR(Note(CheckTotals()));
    }
    if (!findings_.mendable) RETURN_IF_ERROR(NameTheLost());
    return std::move(findings_);
  }

 private:
  // What the catalog says of one segment.
  struct Claims {
    std::vector<Extent> extents;
    uint64_t plain_members = 0;
    bool sound = false;
  };

  // Keeps damage as a finding, and passes on any other failure.
  absl::Status Note(absl::Status status) {
    if (!absl::IsDataLoss(status)) return status;
    const std::lock_guard lock(mutex_);
    findings_.damage.push_back(std::move(status));
    findings_.mendable = false;
    return absl::OkStatus();
  }

  absl::Status ReadCatalog() {
    for (const auto& segment : commit_.segments) claims_[segment.id];
    return archive_.catalog().ForEach(
        "",
        [&](const Member& member) {
          ++members_;
          for (const Extent& extent : member.extents) {
            if (extent.hole) {
              counts_[0] += extent.length;
              continue;
            }
            Claims& claims = claims_[extent.piece.segment];
            claims.extents.push_back(extent);
            claims.plain_members += member.plain();
          }
          return absl::OkStatus();
        },
        [&](const absl::Status& lost) {
          catalog_whole_ = false;
          Note(lost).IgnoreError();
        });
  }

  absl::Status CheckSegment(const format::SegmentEntry& entry) {
    Claims& claims = claims_.at(entry.id);
    ASSIGN_OR_RETURN(const auto segment, archive_.OpenSegment(entry.id));
    RETURN_IF_ERROR(segment->Verify(threads_each_).status());
    ASSIGN_OR_RETURN(const std::span<const Piece> pieces, segment->Pieces());
    std::vector<uint64_t> weights(pieces.size());
    uint64_t live_bytes = 0;
    for (const Extent& extent : claims.extents) {
      const uint32_t index = extent.piece.index;
      if (index >= pieces.size() || pieces[index].length != extent.length) {
        return archive_.Inconsistent("a member disagrees with its piece");
      }
      if (weights[index]++ == 0) live_bytes += extent.length;
    }
    claims.sound = true;

    ASSIGN_OR_RETURN(const std::string names, segment->Names());
    RETURN_IF_ERROR(archive_.OpenFrame(entry.frame)
                        ->Blame(0, format::DecodeNames(names).status()));
    if (!catalog_whole_) return absl::OkStatus();
    std::vector<uint32_t> all(pieces.size());
    std::iota(all.begin(), all.end(), 0);
    ASSIGN_OR_RETURN(const auto users, archive_.catalog().Users(entry.id, all));
    if (weights != entry.Weights() || live_bytes != entry.live_bytes ||
        users.size() != claims.plain_members) {
      return archive_.Inconsistent("the weights disagree with the catalog");
    }
    ASSIGN_OR_RETURN(const ByteCounts counts,
                     WeightedByteCounts(*segment, weights, 1));
    const std::lock_guard lock(mutex_);
    AddByteCounts(counts, 1, counts_);
    return absl::OkStatus();
  }

  absl::Status CheckTotals() const {
    if (claims_.size() != commit_.segments.size()) {
      return archive_.Inconsistent("a member's segment is missing");
    }
    if (members_ != commit_.members || counts_ != commit_.byte_counts) {
      return archive_.Inconsistent("the totals disagree with the members");
    }
    return absl::OkStatus();
  }

  absl::Status NameTheLost() {
    std::vector<Member> suspects;
    const absl::Status listed = archive_.catalog().ForEach(
        "",
        [&](Member member) {
          if (!std::ranges::all_of(member.extents, [&](const Extent& extent) {
                return extent.hole || claims_[extent.piece.segment].sound;
              })) {
            suspects.push_back(std::move(member));
          }
          return absl::OkStatus();
        },
        [](const absl::Status&) {});
    if (!absl::IsDataLoss(listed)) RETURN_IF_ERROR(listed);
    RETURN_IF_ERROR(
        VisitContents(archive_, suspects, Visits::kSerial, resources_,
                      [&](size_t index, Content& content) {
                        absl::StatusOr<Stretch> stretch = content.Next();
                        while (stretch.ok() && !stretch->end())
                          stretch = content.Next();
                        if (!stretch.ok())
                          findings_.lost.push_back(suspects[index].path);
                        return absl::OkStatus();
                      }));
    std::ranges::sort(findings_.lost);
    return absl::OkStatus();
  }

  const Archive& archive_;
  const format::Commit& commit_;
  const Resources resources_;
  std::map<SegmentId, Claims> claims_;
  int threads_each_ = 1;
  uint64_t members_ = 0;
  bool catalog_whole_ = true;

  std::mutex mutex_;  // Guards these two while segments are checked.
  ByteCounts counts_{};
  Findings findings_;
};

}  // namespace

absl::StatusOr<Findings> Verify(const Archive& archive,
                                const Resources& resources) {
  return Verifier(archive, resources).Run();
}

}  // namespace tally
