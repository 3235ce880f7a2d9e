// Bytes that pass through a caller's own code, as source.h describes them.
// tally_c.h has the rules of all calls.
//
// A callback fails by returning an error from tally_error_new, which tally then
// owns. The call that needed it fails with the same code, but that
// TALLY_UNKNOWN from a source means a bad sector, which parity may make up for.
#pragma once

#include "base.h"

// NOLINTBEGIN(modernize-use-using): this is C.

// Source: bytes at any offset. Its callbacks run on several threads at once,
// until every handle that came from it has been freed.
typedef struct tally_source {
  size_t struct_size;
  const char* name;  // What messages call it.
  void* context;
  tally_error* (*size)(void* context, uint64_t* size);
  // Fills `out`. TALLY_DATA_LOSS if the source ends first.
  tally_error* (*read)(void* context, uint64_t offset, void* out, size_t size);

  // ReadCosts. With a latency, tally makes fewer and larger reads, keeps what
  // they give, and makes up to `requests_in_flight` at once.
  uint64_t latency_microseconds;
  uint64_t bytes_per_second;
  size_t requests_in_flight;
} tally_source;

// Stream: bytes that can be read once and in order.
typedef struct tally_stream {
  size_t struct_size;
  const char* name;
  void* context;
  // Puts up to `size` bytes in `out`, and sets `got`: to 0 at the end.
  tally_error* (*read)(void* context, void* out, size_t size, size_t* got);
} tally_stream;

// Sink: where bytes go, in order.
typedef struct tally_sink {
  size_t struct_size;
  const char* name;
  void* context;
  tally_error* (*append)(void* context, const void* bytes, size_t size);
  // If set, is called after the last byte of a stream that is whole.
  tally_error* (*finish)(void* context);
} tally_sink;

// Something to read. Set one of the first three.
typedef struct tally_input {
  size_t struct_size;
  const char* location;  // A path or a URL.
  const tally_source* source;
  const tally_stream* stream;  // Only for tally_import.
  const char* directory;       // Only for tally_merge: its members go below it.
} tally_input;

enum { TALLY_REMOTE_NO_SIGNING = 1 << 0 };

// RemoteOptions: how URLs are read. What is unset comes from the environment.
typedef struct tally_remote {
  size_t struct_size;
  uint64_t flags;
  size_t connections;
  size_t attempts;  // At each request: one more than the retries.
  uint64_t timeout_milliseconds;
  const char* cache_directory;
  uint64_t cache_bytes;
  const char* endpoint_url;
  const char* region;
  const char* profile;
  const char* access_key_id;
  const char* secret_access_key;
  const char* session_token;
} tally_remote;

// NOLINTEND(modernize-use-using)
