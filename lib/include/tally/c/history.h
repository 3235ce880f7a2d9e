// An archive's commits: listing, comparing, searching and dropping them.
// tally_c.h has the rules of all calls.
#pragma once

#include "archive.h"
#include "base.h"
#include "members.h"
#include "search.h"
#include "write.h"

// NOLINTBEGIN(modernize-use-using): this is C.

// LogEntry.
typedef struct tally_log_entry {
  tally_commit commit;
  const char* operation;  // Such as "pack" or "add".
  const char* label;      // Empty if it has none.
  const int64_t* time;    // In seconds since 1970, if that was recorded.
  int64_t newest_mtime;   // Of the members that it added.
  uint64_t added;
  uint64_t replaced;
  uint64_t removed;
  uint64_t archive_bytes;
} tally_log_entry;

// ReadLog. Gives a tally_log_entry for one archive's commit and each before it.
TALLY_API tally_error* tally_log(const tally_archive* archive,
                                 tally_batch** entries);

// OpenCommit: that commit or an earlier one, named as in tally_open_options.
TALLY_API tally_error* tally_archive_at(const tally_archive* archive,
                                        const char* at,
                                        tally_archive** earlier);

// One archive, or else a directory. It will not grow.
typedef struct tally_diff_side {
  const tally_archive* archive;
  const char* directory;
} tally_diff_side;

enum {
  TALLY_DIFF_METADATA = 1 << 0,
  TALLY_DIFF_DEREFERENCE = 1 << 1,
  TALLY_DIFF_DECOMPRESS = 1 << 2,
};

// DiffOptions.
typedef struct tally_diff_options {
  size_t struct_size;
  uint64_t flags;
  const tally_job* job;
  const char* prefix;  // The member that a directory stands for.
  const char* const* exclude;
} tally_diff_options;

// Difference.
typedef struct tally_difference {
  const char* path;
  const tally_member* before;  // Null if it was added.
  const tally_member* after;   // Null if it was removed.
  uint32_t content_differs;
  uint32_t metadata_differs;
} tally_difference;

// Diff. Gives a tally_difference for each path, in byte order.
TALLY_API tally_error* tally_diff(const tally_diff_side* before,
                                  const tally_diff_side* after,
                                  const tally_diff_options* options,
                                  tally_batch** differences);

// CommitRange. It will not grow.
typedef struct tally_commit_range {
  uint64_t first;
  uint64_t last;
} tally_commit_range;

// A line, and the commits that had it. It grows only as its line does.
typedef struct tally_past_line {
  const tally_commit_range* commits;
  size_t range_count;
  tally_line line;
} tally_past_line;

// SearchHistory. Gives a tally_past_line for each line that matches in any
// commit. The report must be TALLY_REPORT_LINES, and there are no parts.
TALLY_API tally_error* tally_search_history(const tally_archive* archive,
                                            const tally_bytes* patterns,
                                            size_t count,
                                            const tally_search_options* options,
                                            tally_batch** lines);

// Removal: the members that both fields select. One must be set.
typedef struct tally_removal {
  size_t struct_size;
  // Members, directories and globs. Here null is all, and an empty list none.
  const char* const* names;
  const tally_time* older_than;
} tally_removal;

// RemoveMatching. Earlier commits keep the bytes until tally_compact.
TALLY_API tally_error* tally_remove(const char* archive,
                                    const tally_removal* removal,
                                    const tally_change* change,
                                    tally_commit* commit);

// PreviewRemoval. Gives a `const char*` for each path that would go.
TALLY_API tally_error* tally_preview_removal(const tally_archive* archive,
                                             const tally_removal* removal,
                                             tally_batch** paths);

// Retention: the commits that stay, besides the latest.
typedef struct tally_retention {
  size_t struct_size;
  uint64_t last;            // So many of the latest. UINT64_MAX is all.
  const tally_time* since;  // Those made at this time or later.
} tally_retention;

// Writes an archive anew: CompactKeeping, or if `retention` is null, Compact.
TALLY_API tally_error* tally_compact(const char* archive,
                                     const tally_retention* retention,
                                     const tally_change* change,
                                     tally_commit* commit);

// CompactionLoss.
typedef struct tally_compaction_loss {
  const tally_commit* commits;  // Oldest first.
  size_t commit_count;
  tally_strings paths;  // Those that only these commits have.
} tally_compaction_loss;

// PreviewCompaction. Gives one tally_compaction_loss.
TALLY_API tally_error* tally_preview_compaction(
    const tally_archive* archive, const tally_retention* retention,
    tally_batch** loss);

// NOLINTEND(modernize-use-using)
