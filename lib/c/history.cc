#include "lib/include/tally/c/history.h"

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "lib/c/change.h"
#include "lib/c/members.h"
#include "lib/c/search.h"
#include "lib/include/tally/diff.h"
#include "lib/include/tally/history.h"
#include "lib/include/tally/search_history.h"
#include "lib/include/tally/summary.h"
#include "lib/include/tally/write.h"

namespace tally::c {
namespace {

// A FoundLine that outlasts its callback.
struct PastLine {
  FoundLine place;  // Its views are the next three.
  std::string path;
  std::string text;
  std::vector<FoundLine::Match> matches;
  std::vector<CommitRange> commits;
};

tally_past_line PastLineItem(const PastLine& past, Arena& arena) {
  FoundLine line = past.place;
  line.path = past.path;
  line.text = past.text;
  line.matches = past.matches;
  const auto range_item = [](const CommitRange& range, Arena&) {
    return tally_commit_range{range.first, range.last};
  };
  return {arena.CopyEach(past.commits, range_item), past.commits.size(),
          LineItem(line, arena)};
}

tally_log_entry LogItem(const LogEntry& entry, Arena& arena) {
  return {.commit = CommitToC(entry.commit),
          .operation = arena.CopyName(entry.operation),
          .label = arena.CopyName(entry.label),
          .time = arena.CopyIfSet(entry.time_seconds,
                                  [](int64_t time, Arena&) { return time; }),
          .newest_mtime = entry.newest_mtime_seconds,
          .added = entry.added,
          .replaced = entry.replaced,
          .removed = entry.removed,
          .archive_bytes = entry.archive_bytes};
}

tally_difference DifferenceItem(const Difference& difference, Arena& arena) {
  return {arena.CopyName(difference.path),
          arena.CopyIfSet(difference.before, MemberItem),
          arena.CopyIfSet(difference.after, MemberItem),
          difference.content_differs, difference.metadata_differs};
}

tally_compaction_loss LossItem(const CompactionLoss& loss, Arena& arena) {
  const auto commit_item = [](const LogEntry& entry, Arena&) {
    return CommitToC(entry.commit);
  };
  return {arena.CopyEach(loss.commits, commit_item), loss.commits.size(),
          CopyPaths(loss.paths, arena)};
}

absl::StatusOr<DiffSide> DiffSideOf(const tally_diff_side* side) {
  RETURN_IF_ERROR(Need(side));
  if (side->archive != nullptr) {
    if (side->directory != nullptr) {
      return absl::InvalidArgumentError(
          "give either an archive or a directory");
    }
    ASSIGN_OR_RETURN(const Reader reader, ReaderOf(side->archive));
    return DiffSide(reader);
  }
  RETURN_IF_ERROR(Need(side->directory));
  return DiffSide(std::string(side->directory));
}

absl::StatusOr<DiffOptions> DiffOptionsOf(const tally_diff_options* given) {
  ASSIGN_OR_RETURN(const tally_diff_options fields, Load(given));
  RETURN_IF_ERROR(CheckFlags(fields.flags, TALLY_DIFF_DECOMPRESS));
  DiffOptions options;
  options.metadata = fields.flags & TALLY_DIFF_METADATA;
  options.dereference = fields.flags & TALLY_DIFF_DEREFERENCE;
  options.decompress = fields.flags & TALLY_DIFF_DECOMPRESS;
  SetIfGiven(options.prefix, fields.prefix);
  options.exclude = StringsOf(fields.exclude);
  ASSIGN_OR_RETURN(options.job, JobOf(fields.job));
  return options;
}

absl::StatusOr<Removal> RemovalOf(const tally_removal* given) {
  ASSIGN_OR_RETURN(const tally_removal fields, Load(given));
  Removal removal;
  if (fields.names != nullptr) removal.names = StringsOf(fields.names);
  ASSIGN_OR_RETURN(removal.older_than, TimeIfGiven(fields.older_than));
  return removal;
}

absl::StatusOr<Retention> RetentionOf(const tally_retention* given) {
  ASSIGN_OR_RETURN(const tally_retention fields, Load(given));
  Retention retention;
  SetIfGiven(retention.last, fields.last);
  ASSIGN_OR_RETURN(retention.since, TimeIfGiven(fields.since));
  return retention;
}

}  // namespace
}  // namespace tally::c

namespace c = tally::c;

tally_error* tally_log(const tally_archive* archive, tally_batch** entries) {
  return c::Give(entries, [&]() -> absl::StatusOr<tally_batch*> {
    ASSIGN_OR_RETURN(const tally::Reader reader, c::ReaderOf(archive));
    std::vector<tally::LogEntry> log;
    RETURN_IF_ERROR(tally::ReadLog(reader, c::AppendingTo(log)));
    return c::NewBatch(log, c::LogItem);
  });
}

tally_error* tally_archive_at(const tally_archive* archive, const char* at,
                              tally_archive** earlier) {
  return c::Give(earlier, [&]() -> absl::StatusOr<tally_archive*> {
    RETURN_IF_ERROR(c::Need(at));
    ASSIGN_OR_RETURN(const tally::Reader reader, c::ReaderOf(archive));
    ASSIGN_OR_RETURN(const tally::Reader found, tally::OpenCommit(reader, at));
    return new tally_archive{found, archive->locations, archive->reading};
  });
}

tally_error* tally_diff(const tally_diff_side* before,
                        const tally_diff_side* after,
                        const tally_diff_options* options,
                        tally_batch** differences) {
  return c::Give(differences, [&]() -> absl::StatusOr<tally_batch*> {
    ASSIGN_OR_RETURN(const tally::DiffSide first, c::DiffSideOf(before));
    ASSIGN_OR_RETURN(const tally::DiffSide second, c::DiffSideOf(after));
    ASSIGN_OR_RETURN(const tally::DiffOptions own, c::DiffOptionsOf(options));
    std::vector<tally::Difference> found;
    RETURN_IF_ERROR(tally::Diff(first, second, c::AppendingTo(found), own));
    return c::NewBatch(found, c::DifferenceItem);
  });
}

tally_error* tally_search_history(const tally_archive* archive,
                                  const tally_bytes* patterns, size_t count,
                                  const tally_search_options* options,
                                  tally_batch** lines) {
  return c::Give(lines, [&]() -> absl::StatusOr<tally_batch*> {
    RETURN_IF_ERROR(c::Need(archive));
    ASSIGN_OR_RETURN(const tally_search_options given, c::Load(options));
    if (given.report != TALLY_REPORT_LINES) {
      return absl::InvalidArgumentError("a search of history gives only lines");
    }
    ASSIGN_OR_RETURN(const auto request,
                     c::SearchRequestOf(patterns, count, given));
    ASSIGN_OR_RETURN(const tally::JobOptions job, c::JobOf(given.job));
    std::vector<c::PastLine> found;
    const auto keep = [&](const tally::FoundLine& line,
                          std::span<const tally::CommitRange> commits) {
      found.push_back({line,
                       std::string(line.path),
                       std::string(line.text),
                       {line.matches.begin(), line.matches.end()},
                       {commits.begin(), commits.end()}});
      return true;
    };
    RETURN_IF_ERROR(
        tally::SearchHistory(archive->set, request, {keep}, job).status());
    return c::NewBatch(found, c::PastLineItem);
  });
}

tally_error* tally_remove(const char* archive, const tally_removal* removal,
                          const tally_change* change, tally_commit* commit) {
  return c::RunChange(change, commit, [&](const auto& own) -> c::Committed {
    ASSIGN_OR_RETURN(const std::string path, c::PathToUpdate(archive, own));
    ASSIGN_OR_RETURN(const tally::Removal members, c::RemovalOf(removal));
    return tally::RemoveMatching(path, members, own.options);
  });
}

tally_error* tally_preview_removal(const tally_archive* archive,
                                   const tally_removal* removal,
                                   tally_batch** paths) {
  return c::Give(paths, [&]() -> absl::StatusOr<tally_batch*> {
    ASSIGN_OR_RETURN(const tally::Reader reader, c::ReaderOf(archive));
    ASSIGN_OR_RETURN(const tally::Removal members, c::RemovalOf(removal));
    return c::BatchOf(tally::PreviewRemoval(reader, members), c::PathItem);
  });
}

tally_error* tally_compact(const char* archive,
                           const tally_retention* retention,
                           const tally_change* change, tally_commit* commit) {
  return c::RunChange(change, commit, [&](const auto& own) -> c::Committed {
    ASSIGN_OR_RETURN(const std::string path, c::PathToUpdate(archive, own));
    if (retention == nullptr) return tally::Compact(path, own.options);
    ASSIGN_OR_RETURN(const tally::Retention kept, c::RetentionOf(retention));
    return tally::CompactKeeping(path, kept, own.options);
  });
}

tally_error* tally_preview_compaction(const tally_archive* archive,
                                      const tally_retention* retention,
                                      tally_batch** loss) {
  return c::Give(loss, [&]() -> absl::StatusOr<tally_batch*> {
    ASSIGN_OR_RETURN(const tally::Reader reader, c::ReaderOf(archive));
    ASSIGN_OR_RETURN(const tally::Retention kept, c::RetentionOf(retention));
    return c::BatchOfOne(tally::PreviewCompaction(reader, kept), c::LossItem);
  });
}
