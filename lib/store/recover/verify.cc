#include "lib/store/recover/verify.h"

#include <algorithm>
#include <map>
#include <mutex>

#include "format/names.h"
#include "lib/store/read/contents.h"
#include "lib/store/read/remote_reads.h"
#include "lib/store/read/traits.h"
#include "lib/store/recover/audit.h"
#include "lib/store/recover/restore.h"
#include "lib/store/recover/seal_check.h"
#include "lib/store/recover/time_span_check.h"
#include "lib/support/base/count_bytes.h"
#include "lib/support/base/task_window.h"
#include "lib/support/io/bad_sectors.h"
#include "lib/support/io/caching_source.h"
#include "lib/support/io/fetch_costs.h"

namespace tally {
namespace {

// Without the commit, any range may be one that it needs.
void AddFinding(const Source& source, const LastCommit& last,
                const Restored& restored, VerifyReport& report) {
  const bool old = restored.unused && !restored.whole && last.commit;
  if (restored.damage) {
    (old ? report.old_damage : report.damage)
        .push_back(restored.Describe(source));
  }
  report.mendable &= restored.whole || old;
}

class Verifier {
 public:
  Verifier(const Archive& archive, const Resources& resources)
      : archive_(archive),
        commit_(archive.commit()),
        resources_(resources),
        seals_(archive) {}

  absl::StatusOr<VerifyReport> Run() && {
    const std::vector<format::SegmentEntry>& segments = commit_.segments;
    const Progress& progress = resources_.progress;
    for (const auto& segment : segments) progress.Expect(segment.text_bytes);
    RETURN_IF_ERROR(Note(ReadCatalog()));

    threads_each_ = resources_.threads /
                    std::clamp<size_t>(segments.size(), 1, resources_.threads);
    // Damage is told in the segments' order, whichever thread finds it first.
    std::vector<absl::Status> checked(segments.size());
    RETURN_IF_ERROR(ParallelForReading(
        segments.size(), resources_.Workers(DecodingMemory(archive_)),
        resources_.memory, [&](size_t i) {
          ASSIGN_OR_RETURN(const PinnedChunks fetched,
                           FetchAndCheckFrame(segments[i].frame));
          checked[i] = CheckSegment(segments[i]);
          if (!absl::IsDataLoss(checked[i])) RETURN_IF_ERROR(checked[i]);
          return progress.Advance(segments[i].text_bytes);
        }));
    for (const absl::Status& status : checked) RETURN_IF_ERROR(Note(status));
    // What is wrong with the frames is told first.
    const auto found = std::ssize(report_.damage);
    RETURN_IF_ERROR(Note(CheckFrames()));
    std::rotate(report_.damage.begin(), report_.damage.begin() + found,
                report_.damage.end());
    if (report_.mendable) RETURN_IF_ERROR(Note(CheckWhole()));
    if (!report_.mendable) RETURN_IF_ERROR(NameTheLost());
    return std::move(report_);
  }

 private:
  // What the catalog says of one segment, and what was found there.
  struct Claims {
    std::vector<Extent> extents;
    std::vector<TextTraits> traits;  // Of each piece, once it is decoded.
    bool sound = false;
  };

  // Keeps damage as a finding, and passes on any other failure.
  absl::Status Note(absl::Status status) {
    if (!absl::IsDataLoss(status)) return status;
    report_.damage.push_back(std::move(status));
    report_.mendable = false;
    return absl::OkStatus();
  }

  // So that a remote segment is fetched once. CheckFrames reports any damage.
  absl::StatusOr<PinnedChunks> FetchAndCheckFrame(
      const format::FramePlace& frame) {
    const CachingSource* const remote = CachingSource::Of(*archive_.source());
    if (remote == nullptr) return PinnedChunks();
    const ByteRange range = {frame.offset, frame.end()};
    RETURN_IF_ERROR(AwaitRoom(range.size()));
    ASSIGN_OR_RETURN(PinnedChunks fetched, remote->Prefetch({&range, 1}));
    RETURN_IF_ERROR(AwaitWorker());
    if (fetched.chunks().empty()) return fetched;
    ASSIGN_OR_RETURN(std::string bytes, ReadFrame(*remote, frame));
    const FoundFrame found = {format::FrameKind::kSegment, frame};
    const Restored restored = RestoreFrame(found, std::move(bytes));
    if (!restored.damage && seals_.CheckFrame(found, restored.bytes).ok()) {
      const std::lock_guard lock(mutex_);
      sound_frames_.insert(frame.offset);
    }
    return fetched;
  }

  absl::Status CheckFrames() {
    const Source& source = *archive_.source();
    const LastCommit last = LastCommit::Of({commit_, archive_.commit_frame()});
    const auto check = [&](const Restored& restored) {
      AddFinding(source, last, restored, report_);
      if (!restored.frame || !restored.whole) return absl::OkStatus();
      return Note(seals_.CheckFrame(*restored.frame, restored.bytes));
    };
    return RestoreArchive(source, last, resources_.progress.Uncounted(), check,
                          sound_frames_);
  }

  absl::Status ReadCatalog() {
    for (const auto& segment : commit_.segments) claims_[segment.id];
    absl::Status status = archive_.catalog().ForEach(
        "",
        [&](const Member& member) {
          ++members_;
          for (const Extent& extent : member.extents) {
            if (extent.hole) {
              counts_[0] += extent.length;
              continue;
            }
            claims_[extent.piece.segment].extents.push_back(extent);
          }
          return absl::OkStatus();
        },
        [&](const absl::Status& lost) {
          catalog_whole_ = false;
          Note(lost).IgnoreError();
        });
    catalog_whole_ &= status.ok();
    return status;
  }

  absl::Status CheckSegment(const format::SegmentEntry& entry) {
    Claims& claims = claims_.at(entry.id);
    ASSIGN_OR_RETURN(const auto segment, archive_.OpenSegment(entry.id));
    const std::vector<uint64_t> stated = entry.Weights();
    ByteCounts counts{};
    TimeSpanCheck times(archive_, entry, *segment);
    RETURN_IF_ERROR(segment->Verify(
        {.threads = threads_each_, .memory = resources_.memory},
        [&](size_t piece, const Slice& part, std::string_view text) {
          if (part.offset == 0) claims.traits.emplace_back();
          claims.traits.back().Append(part.offset, text);
          times.Feed(part, text);
          AddByteCounts(CountBytes(text), stated[piece], counts);
          return absl::OkStatus();
        }));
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

    RETURN_IF_ERROR(CheckNames(entry, *segment));
    RETURN_IF_ERROR(times.Finish());
    if (segment->codec() == format::Codec::kLineTrie &&
        !(commit_.requirements.read_features & format::kLineTrieFeature)) {
      return archive_.Inconsistent("it names a line trie without that feature");
    }
    if (!catalog_whole_) return absl::OkStatus();
    if (weights != stated || live_bytes != entry.live_bytes) {
      return archive_.Inconsistent("the weights disagree with the catalog");
    }
    const std::lock_guard lock(mutex_);
    AddByteCounts(counts, 1, counts_);
    return absl::OkStatus();
  }

  absl::Status CheckNames(const format::SegmentEntry& entry,
                          const Segment& segment) const {
    ASSIGN_OR_RETURN(const std::string payload, segment.Names());
    const auto names = format::DecodeNames(payload);
    const bool right =
        names.ok() && std::ranges::all_of(*names, [&](const auto& name) {
          return name.piece < segment.piece_count();
        });
    if (right) return absl::OkStatus();
    return archive_.OpenFrame(entry.frame)->Blame(0, Malformed("bad names"));
  }

  absl::Status CheckMembers() const {
    return archive_.catalog().ForEach("", [&](const Member& member) {
      std::vector<TextTraits> traits;
      for (const Extent& extent : member.extents) {
        traits.push_back(
            extent.hole
                ? TextTraits::OfHole(extent.length)
                : claims_.at(extent.piece.segment).traits[extent.piece.index]);
      }
      Member described = member;
      DescribeText(traits, described);
      if (described != member) {
        return archive_.Inconsistent("the catalog misdescribes the text of " +
                                     member.path);
      }
      return member.link_group < commit_.next_link_group
                 ? absl::OkStatus()
                 : archive_.Inconsistent("a link group is out of range");
    });
  }

  // What can be checked only once every part is known to be sound.
  absl::Status CheckWhole() const {
    if (claims_.size() != commit_.segments.size()) {
      return archive_.Inconsistent("a member's segment is missing");
    }
    if (members_ != commit_.members || counts_ != commit_.byte_counts) {
      return archive_.Inconsistent("the totals disagree with the members");
    }
    RETURN_IF_ERROR(CheckMembers());
    RETURN_IF_ERROR(AuditCatalogs(archive_));
    RETURN_IF_ERROR(seals_.CheckKeyTable());
    return AuditHistory(archive_, seals_, !report_.old_damage.empty());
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
    const auto try_reading = [&](size_t index, Content& content) {
      auto next = content.Next();
      while (next.ok() && !next->end()) next = content.Next();
      if (!absl::IsDataLoss(next.status())) return next.status();
      report_.lost.push_back(suspects[index].path);
      return absl::OkStatus();
    };
    RETURN_IF_ERROR(VisitContents(archive_, suspects, Visits::kSerial,
                                  resources_, try_reading));
    std::ranges::sort(report_.lost);
    return absl::OkStatus();
  }

  const Archive& archive_;
  const format::Commit& commit_;
  const Resources resources_;
  SealCheck seals_;
  std::map<SegmentId, Claims> claims_;
  int threads_each_ = 1;
  uint64_t members_ = 0;
  bool catalog_whole_ = true;

  std::mutex mutex_;  // Guards these two while segments are checked.
  ByteCounts counts_{};
  SoundFrames sound_frames_;

  VerifyReport report_;
};

}  // namespace

absl::StatusOr<VerifyReport> Verify(const Archive& archive,
                                    const Resources& resources) {
  // Each segment is decoded once, so a cache would only take memory.
  const Archive zero_filled(
      {std::make_shared<ZeroFillingSource>(archive.source()), nullptr,
       archive.key()},
      {archive.commit(), archive.commit_frame()}, /*cache_bytes=*/1 << 20);
  return Verifier(zero_filled, resources).Run();
}

absl::StatusOr<VerifyReport> VerifyStoredBytes(
    std::shared_ptr<const Source> source, Progress progress) {
  if (IsRemote(*source)) {
    ASSIGN_OR_RETURN(source,
                     OpenRemote(std::move(source),
                                NewChunkCache(OpenOptions().cache_bytes)));
  }
  ASSIGN_OR_RETURN(const LastCommit last, LastCommit::Find({source}));
  VerifyReport report;
  const auto check = [&](const Restored& restored) {
    AddFinding(*source, last, restored, report);
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(RestoreArchive(*source, last, progress, check));
  return report;
}

}  // namespace tally
