// Searching as grep does. A flag beside a name is the same option of
// `tally grep`. tally_c.h has the rules of all calls.
#pragma once

#include "archive.h"
#include "base.h"

// NOLINTBEGIN(modernize-use-using): this is C.

typedef enum tally_syntax {
  TALLY_SYNTAX_BASIC,     // -G
  TALLY_SYNTAX_EXTENDED,  // -E
  TALLY_SYNTAX_FIXED,     // -F
  TALLY_SYNTAX_PERL,      // -P
} tally_syntax;

// What a search gives.
typedef enum tally_report {
  TALLY_REPORT_LINES,           // A tally_line for each line.
  TALLY_REPORT_COUNT,           // -c: a tally_member_count for each member,
  TALLY_REPORT_NAME_IF_FOUND,   // -l: for each that has a line,
  TALLY_REPORT_NAME_IF_ABSENT,  // -L: or for each that has none.
} tally_report;

enum {
  TALLY_SEARCH_IGNORE_CASE = 1 << 0,  // -i
  TALLY_SEARCH_WHOLE_WORDS = 1 << 1,  // -w
  TALLY_SEARCH_WHOLE_LINES = 1 << 2,  // -x
  TALLY_SEARCH_INVERT = 1 << 3,       // -v
  // -I: passes over the members that hold a NUL. Otherwise -a: they are text.
  TALLY_SEARCH_SKIP_BINARY = 1 << 4,
  TALLY_SEARCH_RAW = 1 << 5,          // -U
  TALLY_SEARCH_JSON_STRING = 1 << 6,  // --json-string
  // Gives each line's time, as a range of times and their order also do.
  TALLY_SEARCH_TIMES = 1 << 7,
  // -b: gives each line's offset, which may double the time.
  TALLY_SEARCH_OFFSETS = 1 << 8,
};

typedef enum tally_order {
  TALLY_ORDER_STORED,
  TALLY_ORDER_PATH,     // --sort path
  TALLY_ORDER_VERSION,  // --sort version
  TALLY_ORDER_TIME,     // --sort time
} tally_order;

// SearchRequest.
typedef struct tally_search_options {
  size_t struct_size;
  uint32_t syntax;  // A tally_syntax.
  uint32_t report;  // A tally_report.
  uint32_t order;   // A tally_order.
  uint32_t flags;
  const tally_job* job;

  uint64_t max_count;  // -m; 0 is no limit.
  uint64_t before;     // -B
  uint64_t after;      // -A

  const tally_bytes* required;  // --and
  size_t required_count;
  const tally_bytes* forbidden;  // --not
  size_t forbidden_count;

  // TimeOptions, for the lines' own timestamps.
  const tally_time* since;  // --since
  const tally_time* until;  // --until
  const char* zone;         // --timezone
  const int32_t* year;      // --year

  // Part: searches only part `part`, numbered from 0, of `parts`.
  uint32_t part;
  uint32_t parts;
} tally_search_options;

// The bytes of a line's text from `begin` up to `end`. It will not grow.
typedef struct tally_match {
  size_t begin;
  size_t end;
} tally_match;

// FoundLine.
typedef struct tally_line {
  size_t archive;  // Its index in the handle.
  const char* path;
  uint64_t number;   // The first is 1.
  uint64_t offset;   // In the member, with TALLY_SEARCH_OFFSETS.
  tally_bytes text;  // Without its newline.
  const tally_match* matches;
  size_t match_count;
  uint64_t context;        // 1 if it is only near a selected line.
  const tally_time* time;  // If that was asked for, and it has one.
} tally_line;

typedef struct tally_member_count {
  size_t archive;
  const char* path;
  uint64_t count;
  size_t pattern;  // Its index, from tally_count_by_member.
} tally_member_count;

// SearchCursor: a search that runs on its own threads, and waits when its
// caller falls behind. For use from one thread at a time.
typedef struct tally_search tally_search;

// A line matches if any of the patterns does; a newline in one separates two.
// A malformed one fails this call.
TALLY_API tally_error* tally_search_start(const tally_archive* archive,
                                          const tally_bytes* patterns,
                                          size_t count,
                                          const tally_search_options* options,
                                          tally_search** search);

// Waits for results and gives them: about 256 KiB at most, or one longer line.
// After the last it gives null, or the failure that ended the search.
TALLY_API tally_error* tally_search_next(tally_search* search,
                                         tally_batch** results);

// Stops the search, and waits for the steps under way.
TALLY_API void tally_search_free(tally_search* search);

// Histogram::Period.
typedef struct tally_period {
  tally_time start;
  uint64_t lines;
  // If 1, this has no start, and counts the lines that have no time.
  uint64_t undated;
} tally_period;

// MakeHistogram. Gives a tally_period for each, in order, after one that is
// undated if there are such lines.
TALLY_API tally_error* tally_histogram(const tally_archive* archive,
                                       const tally_bytes* patterns,
                                       size_t count, uint64_t period_seconds,
                                       const tally_search_options* options,
                                       tally_batch** periods);

// NOLINTEND(modernize-use-using)
