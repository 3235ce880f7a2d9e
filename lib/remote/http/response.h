// What tally needs of an HTTP response.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace tally::remote {

// Bytes [begin, end) of an object.
struct ContentRange {
  uint64_t begin = 0;
  uint64_t end = 0;
  std::optional<uint64_t> object_bytes;
};

struct Response {
  // Takes the status line or a header. A status line starts afresh.
  void AddLine(std::string_view line);

  bool succeeded() const { return status / 100 == 2; }

  int status = 0;
  std::optional<ContentRange> range;
  // Whether the body's end is marked, so that a cut can be told from it.
  bool delimited = false;
  std::string etag;
  std::string last_modified;
  std::string retry_after;
  std::string bucket_region;
  std::string location;  // Of a redirect, made absolute.

  uint64_t body_bytes = 0;
  std::string error_body;  // Its start, unless the request succeeded.
};

}  // namespace tally::remote
