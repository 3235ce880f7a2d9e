#include "lib/remote/http/response.h"

#include <limits>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "format/status.h"

namespace tally::remote {
namespace {

// "bytes 0-99/1234", or "bytes 0-99/*".
std::optional<ContentRange> ParseContentRange(absl::string_view text) {
  if (!absl::ConsumePrefix(&text, "bytes ")) return std::nullopt;
  const std::vector<absl::string_view> parts =
      absl::StrSplit(text, absl::ByAnyChar("-/"));
  ContentRange range;
  uint64_t last = 0;
  if (parts.size() != 3 || !absl::SimpleAtoi(parts[0], &range.begin) ||
      !absl::SimpleAtoi(parts[1], &last) || last < range.begin ||
      last == std::numeric_limits<uint64_t>::max()) {
    return std::nullopt;
  }
  range.end = last + 1;
  if (parts[2] == "*") return range;
  uint64_t size = 0;
  if (!absl::SimpleAtoi(parts[2], &size) || size < range.end) {
    return std::nullopt;
  }
  range.object_bytes = size;
  return range;
}

}  // namespace

void Response::AddLine(std::string_view line) {
  if (line.starts_with("HTTP/")) {
    *this = {};
    if (!absl::SimpleAtoi(ToAbsl(line.substr(line.find(' ') + 1, 3)),
                          &status)) {
      status = 0;
    }
    return;
  }
  const size_t colon = line.find(':');
  if (colon == std::string_view::npos) return;
  const std::string name = absl::AsciiStrToLower(ToAbsl(line.substr(0, colon)));
  const std::string value(
      absl::StripAsciiWhitespace(ToAbsl(line.substr(colon + 1))));
  // The ETag is sent back, so it must not be able to end a header.
  if (value.find_first_of("\r\n") != std::string::npos) return;
  if (name == "content-range") range = ParseContentRange(value);
  if (name == "content-length" || name == "transfer-encoding") delimited = true;
  if (name == "etag") etag = value;
  if (name == "last-modified") last_modified = value;
  if (name == "retry-after") retry_after = value;
  if (name == "x-amz-bucket-region") bucket_region = value;
}

}  // namespace tally::remote
