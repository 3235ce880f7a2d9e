#include "lib/store/merge/tidy.h"

#include <algorithm>
#include <map>
#include <utility>

#include "format/header.h"
#include "lib/store/merge/keep_history.h"
#include "lib/store/read/history.h"
#include "lib/support/base/buffer.h"

namespace tally {
namespace {

constexpr uint64_t kTidiedShare = 10;
constexpr uint64_t kLeastTidiedBytes = 64 << 10;

// Whether enough of the file from `begin` on is of no use to its latest commit.
bool PaysToTidy(const format::Commit& commit, uint64_t begin) {
  uint64_t dead = commit.offset - std::min(commit.offset, begin);
  const auto keep = [&](const format::FramePlace& frame) {
    if (frame.offset >= begin)
      dead -= std::min(dead, frame.shape.frame_bytes());
  };
  for (const format::SegmentEntry& entry : commit.segments) {
    // Where no commit is kept, a segment that is mostly dead is built anew.
    const bool rebuilt = begin == commit.requirements.first_frame_offset() &&
                         entry.live_bytes < entry.text_bytes / 2;
    keep(entry.frame);
    if (rebuilt) dead += entry.frame.shape.frame_bytes() / 2;
  }
  for (const format::CatalogEntry& entry : commit.catalogs) keep(entry.frame);
  return dead > std::max(commit.offset / kTidiedShare, kLeastTidiedBytes);
}

// Whether it, or one before it, may hold a version of a member that the user
// has replaced and not removed.
absl::StatusOr<bool> MustBeKept(const Archive& archive,
                                const format::Commit& commit) {
  using enum format::Operation;
  constexpr format::Operation kDroppable[] = {kCollect, kRemove, kCompact,
                                              kMerge, kSalvage};
  if (std::ranges::count(kDroppable, commit.operation) == 0) return true;
  ASSIGN_OR_RETURN(const auto note, ReadNote(archive.frames(), commit));
  return note.has_value();
}

// Makes `out` the archive as it was at `kept`.
absl::Status CopyUpTo(const Source& from, const FoundCommit& kept,
                      Progress progress, File& out) {
  const uint64_t end = kept.frame.end();
  RETURN_IF_ERROR(out.Write(
      0, format::EncodeHeader({kept.commit.requirements.InHeader(), end})));
  Buffer<char> buffer(1 << 20);
  for (uint64_t at = format::kHeaderBytes; at < end; at += buffer.size()) {
    const size_t size = std::min<uint64_t>(buffer.size(), end - at);
    RETURN_IF_ERROR(from.Read(at, {buffer.data(), size}));
    RETURN_IF_ERROR(out.Write(at, {buffer.data(), size}));
    RETURN_IF_ERROR(progress.Advance(0));
  }
  return absl::OkStatus();
}

// Makes the writer's state that of `archive`, an heir of its base.
absl::Status PutLatestState(const Archive& archive, Writer& writer) {
  const Archive& base = *writer.base();
  std::map<SegmentId, SegmentId> copies;
  for (const format::SegmentEntry& segment : archive.commit().segments) {
    if (base.commit().FindSegment(segment.id)) continue;
    writer.meter().Expect(segment.text_bytes);
    ASSIGN_OR_RETURN(copies[segment.id],
                     writer.CopySegment(archive, segment.id));
  }
  RETURN_IF_ERROR(base.catalog().ForEach("", [&](const Member& old) {
    ASSIGN_OR_RETURN(const auto now, archive.catalog().Find(old.path));
    return now ? absl::OkStatus() : writer.Remove(old.path);
  }));
  RETURN_IF_ERROR(archive.catalog().ForEach("", [&](Member member) {
    for (Extent& extent : member.extents) {
      const auto copy = copies.find(extent.piece.segment);
      if (!extent.hole && copy != copies.end()) {
        extent.piece.segment = copy->second;
      }
    }
    ASSIGN_OR_RETURN(const auto old, writer.Find(member.path));
    return old == member ? absl::OkStatus() : writer.Put(std::move(member));
  }));
  writer.SetByteCounts(archive.commit().byte_counts);
  return absl::OkStatus();
}

}  // namespace

bool MayNeedTidying(const format::Commit& latest) {
  return PaysToTidy(latest, latest.requirements.first_frame_offset());
}

absl::StatusOr<std::optional<TidyPlan>> PlanTidying(const Archive& archive) {
  if (!MayNeedTidying(archive.commit())) return std::nullopt;
  TidyPlan plan;
  for (FoundCommit found = {archive.commit(), archive.commit_frame()};;) {
    ASSIGN_OR_RETURN(const bool kept, MustBeKept(archive, found.commit));
    if (kept) {
      if (!PaysToTidy(archive.commit(), found.frame.end())) return std::nullopt;
      plan.kept = std::move(found);
      return plan;
    }
    plan.other_commits += found.commit.operation != format::Operation::kCollect;
    if (found.commit.first()) return plan;
    ASSIGN_OR_RETURN(found, FindPreviousCommit(archive.frames(), found.commit));
  }
}

absl::StatusOr<format::Commit> Tidy(const Archive& archive,
                                    const TidyPlan& plan,
                                    const std::shared_ptr<File>& out,
                                    WriteOptions options) {
  const format::Commit& latest = archive.commit();
  RETURN_IF_ERROR(
      About(archive.name(), latest.requirements.CheckWritable(latest.offset)));
  options.parity_ppm = latest.parity_ppm;
  options.format = latest.requirements.format();
  // What the user said of a new archive does not change this one's keys.
  if (archive.key())
    options.encryption = {.keys = options.encryption.keys,
                          .inherited = archive.key()};
  if (!plan.kept) {
    ASSIGN_OR_RETURN(const History history, History::Read(archive, 1));
    return CompactHistory(history, out,
                          {.write = std::move(options), .fast = true});
  }
  RETURN_IF_ERROR(CopyUpTo(*archive.source(), *plan.kept,
                           options.resources.progress, *out));
  ASSIGN_OR_RETURN(const auto writer, Writer::Update(out, std::move(options)));
  RETURN_IF_ERROR(PutLatestState(archive, *writer));
  return writer->Commit();
}

}  // namespace tally
