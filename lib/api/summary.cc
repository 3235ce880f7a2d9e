#include "lib/include/tally/summary.h"

#include <iterator>

#include "lib/api/guard.h"
#include "lib/api/internals.h"
#include "lib/api/values.h"
#include "lib/store/merge/gain.h"
#include "lib/store/read/find_commit.h"
#include "lib/store/read/summary.h"

namespace tally {
namespace {

LogEntry LogEntryOf(const FoundCommit& found) {
  constexpr const char* kOperations[] = {"pack",    "add",     "remove",
                                         "merge",   "compact", "import",
                                         "salvage", "collect"};
  const format::Commit& commit = found.commit;
  const auto index = static_cast<size_t>(commit.operation);
  return {.commit = api::InfoOf(commit),
          .operation =
              index < std::size(kOperations) ? kOperations[index] : "other",
          .newest_mtime_seconds = commit.newest.seconds,
          .added = commit.added,
          .replaced = commit.replaced,
          .removed = commit.removed,
          .archive_bytes = found.frame.end()};
}

}  // namespace

inline namespace v1 {

absl::Status ReadLog(const Reader& reader,
                     const std::function<bool(const LogEntry&)>& visit) {
  return api::Guarded([&] {
    if (!visit) return absl::InvalidArgumentError("the callback is empty");
    const Archive& archive = *Internals::ArchiveOf(reader);
    FoundCommit found = {archive.commit(), archive.commit_frame()};
    while (true) {
      LogEntry entry = LogEntryOf(found);
      ASSIGN_OR_RETURN(const auto note,
                       ReadNote(archive.frames(), found.commit));
      if (note) {
        entry.label = note->label;
        entry.time_seconds = note->seconds;
      }
      ASSIGN_OR_RETURN(const bool more, api::CallOut([&] {
                         return absl::StatusOr<bool>(visit(entry));
                       }));
      if (!more || found.commit.first()) return absl::OkStatus();
      ASSIGN_OR_RETURN(found,
                       FindPreviousCommit(archive.frames(), found.commit));
    }
  });
}

absl::StatusOr<ArchiveSummary> Summarize(const Reader& reader) {
  return api::Guarded([&]() -> absl::StatusOr<ArchiveSummary> {
    const Archive& archive = Internals::ArchiveOf(reader)->whole();
    ASSIGN_OR_RETURN(ArchiveSummary summary, tally::Summarize(archive));
    ASSIGN_OR_RETURN(summary.compaction, EstimateCompaction(archive));
    return summary;
  });
}

}  // namespace v1
}  // namespace tally
