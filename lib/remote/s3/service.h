// Turns s3:// URLs into signed requests.

#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "absl/time/time.h"
#include "format/status.h"
#include "lib/remote/http/resource.h"
#include "lib/remote/s3/settings.h"

namespace tally::remote {

struct S3Path {
  // From s3://BUCKET/KEY, in which nothing is escaped.
  static absl::StatusOr<S3Path> Parse(std::string_view url);

  bool is_prefix() const { return key.empty() || key.ends_with('/'); }

  std::string bucket;
  std::string key;
};

// Thread-safe. It must outlive its resources.
class S3Service {
 public:
  static absl::StatusOr<std::unique_ptr<S3Service>> Create(S3Settings settings);

  // An object or, with no key, a bucket. `query` is percent-encoded.
  std::unique_ptr<Resource> ResourceAt(S3Path path, std::string query = "");

 private:
  class S3Resource;

  S3Service(S3Settings settings, std::optional<Url> endpoint);

  bool signs() const {
    return settings_.credentials || !settings_.credential_process.empty();
  }
  Url UrlOf(const S3Path& path);
  std::string RegionOf(const std::string& bucket);
  absl::StatusOr<Credentials> CurrentCredentials();
  bool Adapt(const std::string& bucket, const Response& response);

  const S3Settings settings_;
  const std::optional<Url> endpoint_;

  std::mutex mutex_;  // Guards all below.
  // Of the buckets that have turned out to be elsewhere.
  std::map<std::string, std::string> regions_;
  // What credential_process last gave, and when to run it again.
  absl::StatusOr<Credentials> obtained_;
  absl::Time renewal_ = absl::InfinitePast();
};

}  // namespace tally::remote
