// Tells one state of a remote object from another.

#pragma once

#include <cstdint>
#include <string>

#include "lib/remote/http/response.h"
#include "lib/remote/http/url.h"

namespace tally::remote {

struct ObjectVersion {
  // Only such an ETag promises the same bytes, and may go in If-Match.
  bool has_strong_etag() const {
    return !etag.empty() && !etag.starts_with("W/");
  }

  // False if a response that succeeded is of another. Not every server heeds
  // If-Match, or has ETags.
  bool Matches(const Response& response) const;

  // A name for this version of what is at `url`, which holds no secret and
  // stays the same when the URL is signed anew.
  std::string CacheKey(Url url) const;

  uint64_t size = 0;
  std::string etag;
  std::string last_modified;
};

}  // namespace tally::remote
