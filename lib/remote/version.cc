#include "lib/remote/version.h"

#include <algorithm>
#include <string_view>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "lib/remote/s3/signature.h"

namespace tally::remote {
namespace {

// Any other parameter may choose the object, and two objects may share an ETag.
bool IsPartOfSignature(const std::string& parameter) {
  constexpr std::string_view kStarts[] = {"x-amz-",          "x-goog-",
                                          "signature=",      "expires=",
                                          "awsaccesskeyid=", "key-pair-id="};
  const std::string lower = absl::AsciiStrToLower(parameter);
  return std::ranges::any_of(kStarts, [&](std::string_view start) {
    return lower.starts_with(start);
  });
}

}  // namespace

bool ObjectVersion::Matches(const Response& response) const {
  if (response.range && response.range->object_bytes.value_or(size) != size) {
    return false;
  }
  if (!etag.empty() && !response.etag.empty()) {
    return absl::StripPrefix(etag, "W/") ==
           absl::StripPrefix(response.etag, "W/");
  }
  return last_modified.empty() || response.last_modified.empty() ||
         last_modified == response.last_modified;
}

std::string ObjectVersion::CacheKey(Url url) const {
  std::vector<std::string> parameters = absl::StrSplit(url.query, '&');
  std::erase_if(parameters, IsPartOfSignature);
  url.query = absl::StrJoin(parameters, "&");
  return Sha256Hex(absl::StrCat(url.text(), "\n", etag, "\n", size));
}

}  // namespace tally::remote
