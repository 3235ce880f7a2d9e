// Failures, batches of results, and jobs. tally_c.h has the rules of all calls.
#pragma once

#include <stddef.h>
#include <stdint.h>

// NOLINTBEGIN(modernize-use-using): this is C.

#ifdef __cplusplus
#define TALLY_API extern "C" __attribute__((visibility("default")))
#else
#define TALLY_API extern __attribute__((visibility("default")))
#endif

// The library's release, such as "1.1.0".
TALLY_API const char* tally_version(void);

// Any bytes. In a batch they are followed by a NUL, which `size` omits.
typedef struct tally_bytes {
  const char* data;
  size_t size;
} tally_bytes;

// Messages or paths. It will not grow.
typedef struct tally_strings {
  const char* const* items;
  size_t count;
} tally_strings;

// The codes of tally.h, with Abseil's numbers.
typedef enum tally_code {
  TALLY_OK = 0,
  TALLY_CANCELLED = 1,
  TALLY_UNKNOWN = 2,           // EIO, among others.
  TALLY_INVALID_ARGUMENT = 3,  // Or a file that is not an archive.
  TALLY_DEADLINE_EXCEEDED = 4,
  TALLY_NOT_FOUND = 5,
  TALLY_ALREADY_EXISTS = 6,
  TALLY_PERMISSION_DENIED = 7,
  TALLY_RESOURCE_EXHAUSTED = 8,  // No memory or disk space, or past a limit.
  TALLY_FAILED_PRECONDITION = 9,
  TALLY_ABORTED = 10,
  TALLY_OUT_OF_RANGE = 11,
  TALLY_UNIMPLEMENTED = 12,  // It needs a newer tally.
  TALLY_INTERNAL = 13,
  TALLY_UNAVAILABLE = 14,  // The network failed, say.
  TALLY_DATA_LOSS = 15,    // An archive is cut short, or damaged past mending.
  TALLY_UNAUTHENTICATED = 16,  // No key opens an encrypted archive.
} tally_code;

typedef struct tally_error tally_error;

// TALLY_OK and "" for null. The message is for people, and lasts as long as the
// error does.
TALLY_API tally_code tally_error_code(const tally_error* error);
TALLY_API const char* tally_error_message(const tally_error* error);

// kOptionPayload: the C++ option that decides the failure, such as "lock".
#define TALLY_DETAIL_OPTION "tally/option"
// kKeyPayload: "missing" or "wrong".
#define TALLY_DETAIL_KEY "tally/key"
// kCausePayload: a value that ../cause.h lists, such as "missing_shard".
#define TALLY_DETAIL_CAUSE "tally/cause"

// What the error has of one of those, for programs, or else "". It lasts as
// long as the error does.
TALLY_API const char* tally_error_detail(const tally_error* error,
                                         const char* kind);

// For a callback to return. Copies `message`. Null only for TALLY_OK.
TALLY_API tally_error* tally_error_new(tally_code code, const char* message);
TALLY_API void tally_error_free(tally_error* error);

// Some results, of the type that the call names. It owns all that they point
// to, and may outlive every handle.
typedef struct tally_batch {
  size_t count;
  size_t item_size;
  const void* items;
  // All that the items point to lies in here, so a binding can copy it at once.
  tally_bytes storage;
} tally_batch;

// Null past the last.
TALLY_API const void* tally_batch_item(const tally_batch* batch, size_t index);
TALLY_API void tally_batch_free(tally_batch* batch);

// Stops the jobs that were given it, between their steps. A step may be as long
// as sorting or decoding one segment.
typedef struct tally_cancel tally_cancel;

TALLY_API tally_error* tally_cancel_new(tally_cancel** cancel);
// For any thread, and safe in a signal handler. It cannot be undone.
TALLY_API void tally_cancel_request(tally_cancel* cancel);
TALLY_API void tally_cancel_free(tally_cancel* cancel);

// `error` lasts for the call, and stays tally's.
typedef void (*tally_reporter)(void* context, const tally_error* error);

// JobOptions. Its callbacks are called one at a time, but from any thread.
typedef struct tally_job {
  size_t struct_size;
  size_t threads;   // 0 is one a core.
  uint64_t memory;  // About how many bytes to stay within.
  const tally_cancel* cancel;

  void* context;  // For the callbacks below.
  // Hears of bytes of content. Unless it returns 0, the job is cancelled.
  int (*progress)(void* context, uint64_t done, uint64_t total);
  // Hears of what the job can go on without, such as a damaged member. If this
  // is null, the first such problem fails the job.
  tally_reporter problem;
  // If set, hears in place of `problem` of a file on disk that is left out.
  tally_reporter warning;
  tally_reporter notice;  // Hears of what loses nothing.
  // Hears of each member that is added, removed, extracted or exported.
  void (*member)(void* context, const char* path);
} tally_job;

typedef struct tally_time {
  int64_t seconds;      // Since 1970.
  int64_t nanoseconds;  // From 0 to 999,999,999.
} tally_time;

// ParseTime: a date, a time, or an age such as "90d". `zone` is as
// ParseTimeZone takes it, or null for the local one.
TALLY_API tally_error* tally_parse_time(const char* text, const char* zone,
                                        tally_time* time);
// ParseDuration: such as "1h30m".
TALLY_API tally_error* tally_parse_duration(const char* text,
                                            tally_time* duration);

// NOLINTEND(modernize-use-using)
