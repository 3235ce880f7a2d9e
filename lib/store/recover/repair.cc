#include "lib/store/recover/repair.h"

#include <string>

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

}  // namespace

absl::StatusOr<RepairReport> Repair(const Archive& archive, File& out,
                                    Progress progress) {
  const Source& source = *archive.source();
  RETURN_IF_ERROR(CheckWritable(source, archive.commit()));
  RepairReport report;
  RETURN_IF_ERROR(
      RestoreFrames(archive, progress, WriteRestored(source, out, report)));
  return report;
}

absl::StatusOr<RepairReport> RepairFromCopy(
    const std::shared_ptr<const Source>& damaged,
    const std::shared_ptr<const Source>& copy, File& out, Progress progress) {
  ASSIGN_OR_RETURN(const TwoCopies copies, TwoCopies::Match(damaged, copy));
  RepairReport report;
  const RestoredVisitor write = WriteRestored(*damaged, out, report);
  const auto restore = [&](const FoundFrame& frame) {
    return copies.Restore(frame);
  };
  RETURN_IF_ERROR(
      RestoreFrames(copies.first(), copies.frames(), restore, progress, write));

  // The header comes last, as it may have to be made from the mended commit.
  const std::shared_ptr<const Source> unowned(std::shared_ptr<void>(), &out);
  ASSIGN_OR_RETURN(const FoundCommit last,
                   ReadCommit({unowned}, copies.frames().back().place));
  RETURN_IF_ERROR(CheckWritable(*damaged, last.commit));
  ASSIGN_OR_RETURN(const Restored header, RestoreHeader(copies.first(), last));
  RETURN_IF_ERROR(write(header));
  return report;
}

}  // namespace tally
