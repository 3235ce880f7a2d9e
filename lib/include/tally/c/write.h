// Making and changing archives. Each change is whole and durable when it gives
// its commit, for which the pointer may be null. A failure or a cancellation
// leaves the old archive, or no file. tally_c.h has the rules of all calls.
#pragma once

#include "archive.h"
#include "base.h"
#include "io.h"
#include "keys.h"
#include "members.h"

// NOLINTBEGIN(modernize-use-using): this is C.

enum {
  TALLY_CHANGE_REPLACE = 1 << 0,  // A new archive may replace a file.
  TALLY_CHANGE_NO_LOCK = 1 << 1,
  // Encryption::kOn and kOff. With neither, a call that has a key or an
  // encrypted input stores nothing in the clear: TALLY_FAILED_PRECONDITION.
  TALLY_CHANGE_ENCRYPT = 1 << 2,
  TALLY_CHANGE_NO_ENCRYPT = 1 << 3,
};

// ChangeOptions.
typedef struct tally_change {
  size_t struct_size;
  uint32_t flags;
  uint32_t format;  // The latest that the result may need. 0 is the default.
  const tally_job* job;
  // Where a new archive goes, if the call's `archive` is null.
  const tally_sink* sink;
  const uint32_t* parity_ppm;  // In millionths of the data.
  const char* label;
  const int64_t* commit_time;  // In seconds since 1970.
  const tally_remote* remote;  // For all the call's inputs that are URLs.

  const tally_keyring* keyring;  // What opens the archive and the inputs.
  // Either of these implies TALLY_CHANGE_ENCRYPT: what is to open a new master
  // key in place of the keyring's keys, or an archive whose keys are taken.
  // ChangeOptions in change.h says what is refused.
  const tally_key* const* new_keys;
  const tally_input* key_from;
} tally_change;

typedef enum tally_on_conflict {
  TALLY_CONFLICT_FAIL,
  TALLY_CONFLICT_NEWER,
  TALLY_CONFLICT_FIRST,
  TALLY_CONFLICT_LAST,
} tally_on_conflict;

enum { TALLY_MERGE_FAST = 1 << 0 };

// ArchiveSet.
typedef struct tally_merge_options {
  size_t struct_size;
  uint32_t flags;
  uint32_t on_conflict;  // A tally_on_conflict.
} tally_merge_options;

// Merge: a new archive of the members of others.
TALLY_API tally_error* tally_merge(const char* archive,
                                   const tally_input* const* inputs,
                                   const tally_merge_options* options,
                                   const tally_change* change,
                                   tally_commit* commit);

// Transaction: one change, made a member at a time. A failure to write ends
// and undoes it. For use from one thread at a time.
typedef struct tally_writer tally_writer;

// Begin a new archive, and a change to one that exists.
TALLY_API tally_error* tally_writer_create(const char* archive,
                                           const tally_change* change,
                                           tally_writer** writer);
TALLY_API tally_error* tally_writer_update(const char* archive,
                                           const tally_change* change,
                                           tally_writer** writer);

// Add or replace a member of any type. A file's content sets its size.
TALLY_API tally_error* tally_writer_put(tally_writer* writer,
                                        const tally_member* member,
                                        tally_bytes content);
TALLY_API tally_error* tally_writer_put_source(tally_writer* writer,
                                               const tally_member* member,
                                               const tally_source* content);
// The same for a file of unknown size, which is not a hard link.
TALLY_API tally_error* tally_writer_put_stream(tally_writer* writer,
                                               const tally_member* member,
                                               const tally_stream* content);

// Removes the member with exactly this path. Sets `found` to 1 if there was
// one.
TALLY_API tally_error* tally_writer_remove(tally_writer* writer,
                                           const char* path, int* found);

// A link group that no member of the archive has had.
TALLY_API tally_error* tally_writer_new_link_group(tally_writer* writer,
                                                   uint64_t* group);

TALLY_API tally_error* tally_writer_commit(tally_writer* writer,
                                           tally_commit* commit);

// Undoes the change, unless it was committed.
TALLY_API void tally_writer_free(tally_writer* writer);

// NOLINTEND(modernize-use-using)
