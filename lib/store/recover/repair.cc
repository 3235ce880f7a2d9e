#include "lib/store/recover/repair.h"

#include "lib/store/recover/frames.h"

namespace tally {

absl::StatusOr<Repairs> Repair(const Archive& archive, File& out,
                               Progress progress) {
  const format::Commit& commit = archive.commit();
  RETURN_IF_ERROR(
      About(archive.name(), commit.requirements.CheckWritable(commit.offset)));
  Repairs repairs;
  RETURN_IF_ERROR(
      RestoreFrames(archive, progress, [&](const Restored& restored) {
        if (restored.damage && restored.whole) ++repairs.mended;
        if (restored.damage && !restored.whole) {
          // A later attempt may read what this one would replace with zeros.
          std::string again(restored.bytes.size(), '\0');
          RETURN_IF_ERROR(archive.source()->Read(restored.offset, again));
          repairs.unmended.push_back(restored.Describe(archive));
        }
        return out.Write(restored.offset, restored.bytes);
      }));
  return repairs;
}

}  // namespace tally
