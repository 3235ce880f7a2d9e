// Opening archives. tally_c.h has the rules of all calls.
#pragma once

#include "base.h"
#include "io.h"
#include "keys.h"

// NOLINTBEGIN(modernize-use-using): this is C.

// One commit of each of one or more archives: a Reader, or a ReaderSet.
// Searches and questions take any number of them as one. Other calls need
// exactly one, which tally_archive_get gives. Thread-safe.
typedef struct tally_archive tally_archive;

typedef struct tally_open_options {
  size_t struct_size;
  // The commit to read, as ReaderOptions::at_name: "7", "-1", a label or a
  // time.
  const char* at;
  const tally_remote* remote;

  // What tally_read may use. It keeps text only once that has proved to pay.
  size_t threads;
  uint64_t memory;

  void* context;
  // Hears of damage that parity mended, and of what slows a URL, from any
  // thread. It must not use the archive.
  tally_reporter notice;

  const tally_keyring* keyring;  // What opens encrypted archives.
} tally_open_options;

// Opens a path or a URL. A directory, or an s3:// prefix that ends in a slash,
// stands for the .tly files below it. If there are several archives, each is
// opened when a call needs it, and one that does not open fails that call. A
// set that lacks a shard, as FindArchives tells, is TALLY_NOT_FOUND at once.
TALLY_API tally_error* tally_open(const char* location,
                                  const tally_open_options* options,
                                  tally_archive** archive);

// The same for a list of locations and sources.
TALLY_API tally_error* tally_open_inputs(const tally_input* const* inputs,
                                         const tally_open_options* options,
                                         tally_archive** archive);

TALLY_API void tally_archive_free(tally_archive* archive);

// How many archives it stands for.
TALLY_API size_t tally_archive_count(const tally_archive* archive);

// What messages call one of them, and what opens it again. A location may hold
// a URL's secrets, and is null for a source. Both last as long as the handle,
// and are null past the last archive.
TALLY_API const char* tally_archive_name(const tally_archive* archive,
                                         size_t index);
TALLY_API const char* tally_archive_location(const tally_archive* archive,
                                             size_t index);

// Opens one of them, as a handle of its own.
TALLY_API tally_error* tally_archive_get(const tally_archive* archive,
                                         size_t index, tally_archive** one);

// MemberSelection.
typedef struct tally_selection {
  size_t struct_size;
  const char* const* globs;      // Of whole paths, as ripgrep reads them.
  const tally_time* newer_than;  // An mtime at this time or later.
  const tally_time* older_than;
} tally_selection;

// ReaderSet::Subset: the same archives, as if they had only some members.
TALLY_API tally_error* tally_archive_subset(const tally_archive* archive,
                                            const tally_selection* selection,
                                            tally_archive** subset);

// CommitInfo. It will not grow.
typedef struct tally_commit {
  uint64_t number;
  uint64_t members;
  uint64_t content_bytes;
} tally_commit;

TALLY_API tally_error* tally_archive_commit(const tally_archive* archive,
                                            tally_commit* commit);

// Sets `encrypted` to 1 or 0.
TALLY_API tally_error* tally_archive_encrypted(const tally_archive* archive,
                                               int* encrypted);

// ArchiveSummary.
typedef struct tally_summary {
  uint64_t format_version;
  uint64_t segments;
  uint64_t stored_segments;
  uint64_t line_trie_segments;
  uint64_t archive_bytes;
  uint64_t parity_bytes;
  uint64_t history_bytes;     // What only earlier commits need.
  uint64_t compaction_bytes;  // About what tally_compact would free.
  double entropy;             // Order 0, in bits a byte.
  uint64_t encryption_bytes;
} tally_summary;

// Summarize. Gives one tally_summary.
TALLY_API tally_error* tally_summarize(const tally_archive* archive,
                                       tally_batch** summary);

// NOLINTEND(modernize-use-using)
