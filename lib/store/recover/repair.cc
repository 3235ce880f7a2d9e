#include "lib/store/recover/repair.h"

#include <string>

#include "format/header.h"
#include "lib/store/recover/copies.h"
#include "lib/store/recover/restore.h"

namespace tally {
namespace {

// Writes each range of `source` to `out`, and counts it in `report`.
RestoredVisitor WriteRestored(const Source& source, File& out,
                              RepairReport& report) {
  return [&](const Restored& restored) {
    if (restored.damage && restored.whole) ++report.mended;
    if (!restored.whole) {
      // A later attempt may read a sector that this one would fill with zeros.
      std::string again(restored.bytes.size(), '\0');
      const absl::Status read = source.Read(restored.offset, again);
      if (!absl::IsDataLoss(read)) RETURN_IF_ERROR(read);
      if (restored.damage) report.unmended.push_back(restored.Describe(source));
      report.improved += restored.improved;
    }
    return out.Write(restored.offset, restored.bytes);
  };
}

// Reads the commit from `out`, which has all but its header by now.
absl::StatusOr<LastCommit> ReadMendedCommit(const TwoCopies& copies,
                                            const File& out) {
  const FrameSource frames = {{std::shared_ptr<void>(), &out}};
  const format::FramePlace& frame = copies.frames().back().place;
  if (!copies.encrypted()) {
    ASSIGN_OR_RETURN(const FoundCommit found, ReadCommit(frames, frame));
    return LastCommit::Of(found);
  }
  std::string stored(frame.shape.body_bytes, '\0');
  RETURN_IF_ERROR(frames.Open(frame)->ReadBody(stored));
  return LastCommit{frame, {.read_features = format::kEncryptedFeature}};
}

}  // namespace

absl::StatusOr<RepairReport> Repair(
    const std::shared_ptr<const Source>& damaged, File& out,
    Progress progress) {
  ASSIGN_OR_RETURN(const CommitSearch search, SearchForCommit({damaged}));
  RETURN_IF_ERROR(search.latest.status());
  RepairReport report;
  RETURN_IF_ERROR(RestoreArchive(*damaged, *search.latest, progress,
                                 WriteRestored(*damaged, out, report)));
  return report;
}

absl::StatusOr<RepairReport> RepairFromCopy(
    const std::shared_ptr<const Source>& damaged,
    const std::shared_ptr<const Source>& copy, File& out, Progress progress,
    const Reporter& notice) {
  ASSIGN_OR_RETURN(const TwoCopies copies, TwoCopies::Match(damaged, copy));
  RepairReport report;
  const RestoredVisitor write = WriteRestored(*damaged, out, report);
  uint64_t begin = format::kHeaderBytes;
  if (copies.encrypted()) {
    RETURN_IF_ERROR(write(copies.RestoreKeys(notice)));
    begin = format::kEncryptedStartBytes;
  }
  const auto restore = [&](const FoundFrame& frame) {
    return copies.Restore(frame);
  };
  RETURN_IF_ERROR(RestoreFrames(copies.first(), begin, copies.frames(), restore,
                                progress, write));

  // The header comes last, as it may have to be made from the mended commit.
  ASSIGN_OR_RETURN(const LastCommit last, ReadMendedCommit(copies, out));
  RETURN_IF_ERROR(
      CheckWritable(*damaged, last.requirements, last.frame.offset));
  ASSIGN_OR_RETURN(const Restored header,
                   RestoreHeader(copies.first(), last, copies.frames()));
  RETURN_IF_ERROR(write(header));
  return report;
}

}  // namespace tally
