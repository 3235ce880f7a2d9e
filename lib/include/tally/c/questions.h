// Counts, and the other questions that an index answers. Each adds up all the
// archives of its handle. tally_c.h has the rules of all calls.
#pragma once

#include "archive.h"
#include "base.h"
#include "search.h"

// NOLINTBEGIN(modernize-use-using): this is C.

enum {
  TALLY_COUNT_IGNORE_CASE = 1 << 0,
  TALLY_COUNT_JSON_STRING = 1 << 1,  // Also as JSON may escape it.
};

typedef struct tally_count_options {
  size_t struct_size;
  uint64_t flags;
  const tally_job* job;
  const char* wildcard;  // Points to a byte that stands for any in a pattern.
  // Part: counts only in part `part`, numbered from 0, of `parts`. Not for
  // tally_count_by_member.
  uint32_t part;
  uint32_t parts;
} tally_count_options;

// CountEach. Sets counts[i] to how often patterns[i] occurs, overlaps included.
// An empty one counts zero. One call is much quicker than many.
TALLY_API tally_error* tally_count(const tally_archive* archive,
                                   const tally_bytes* patterns, size_t count,
                                   const tally_count_options* options,
                                   uint64_t* counts);

// CountEachByMember. Gives a tally_member_count for each pattern and each
// member that has it: by pattern, archive and path.
TALLY_API tally_error* tally_count_by_member(const tally_archive* archive,
                                             const tally_bytes* patterns,
                                             size_t count,
                                             const tally_count_options* options,
                                             tally_batch** counts);

// Continuation.
typedef struct tally_counted {
  tally_bytes text;
  uint64_t count;
} tally_counted;

// NextQuery.
typedef struct tally_next_options {
  size_t struct_size;
  const tally_job* job;
  tally_bytes until;  // A continuation stops before any of these bytes,
  uint64_t length;    // or at this length. 0 is 1, or 1,024 with `until`.
  uint64_t most;      // How many of the commonest to give. 0 is all.
} tally_next_options;

// FindNext. Gives a tally_counted for each text that follows `prefix`, the
// commonest first. With an empty prefix, these are the commonest strings.
TALLY_API tally_error* tally_next(const tally_archive* archive,
                                  tally_bytes prefix,
                                  const tally_next_options* options,
                                  tally_batch** continuations);

// KeyQuery.
typedef struct tally_get_options {
  size_t struct_size;
  const tally_job* job;
  tally_bytes key_mark;    // If its data is null, a newline.
  tally_bytes value_mark;  // If its data is null, a tab.
} tally_get_options;

// FindValues. Gives a tally_counted for each value of the key, in byte order.
TALLY_API tally_error* tally_get(const tally_archive* archive, tally_bytes key,
                                 const tally_get_options* options,
                                 tally_batch** values);

typedef struct tally_classify_options {
  size_t struct_size;
  const tally_job* job;
  const uint32_t* order;  // The most bytes of context. If null, 6.
} tally_classify_options;

// ClassScore.
typedef struct tally_score {
  size_t archive;
  double bits_per_byte;
} tally_score;

// Classify. Gives a tally_score for each archive, the likeliest first.
TALLY_API tally_error* tally_classify(const tally_archive* archive,
                                      tally_bytes text,
                                      const tally_classify_options* options,
                                      tally_batch** scores);

enum {
  TALLY_OVERLAP_JSON_STRING = 1 << 0,
  TALLY_OVERLAP_NAME_MEMBERS = 1 << 1,
};

// OverlapOptions.
typedef struct tally_overlap_options {
  size_t struct_size;
  uint64_t flags;
  const tally_job* job;
  uint64_t min_length;  // 0 is 50.
} tally_overlap_options;

// OverlapSpan: bytes of a text that one member holds. It will not grow.
typedef struct tally_stretch {
  uint64_t begin;
  uint64_t end;
  size_t archive;
  const char* path;  // Empty without TALLY_OVERLAP_NAME_MEMBERS.
} tally_stretch;

// Overlap.
typedef struct tally_overlap {
  tally_stretch longest;
  const tally_stretch* stretches;  // Those of `min_length` bytes or more.
  size_t stretch_count;
  uint64_t covered;  // How many bytes of the text lie in those.
} tally_overlap;

// FindOverlaps. Gives a tally_overlap for each text.
TALLY_API tally_error* tally_find_overlaps(const tally_archive* archive,
                                           const tally_bytes* texts,
                                           size_t count,
                                           const tally_overlap_options* options,
                                           tally_batch** overlaps);

// NOLINTEND(modernize-use-using)
