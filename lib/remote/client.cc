#include "lib/remote/client.h"

#include <chrono>
#include <utility>

#include "absl/strings/str_cat.h"
#include "lib/remote/s3/listing.h"

namespace tally::remote {
namespace {

constexpr double kLongestTimeoutSeconds = 1e6;

// Zero if `seconds` is out of range, or not a number.
Clock::duration TimeoutOf(double seconds) {
  if (!(seconds > 0 && seconds <= kLongestTimeoutSeconds)) return {};
  return std::chrono::ceil<Clock::duration>(
      std::chrono::duration<double>(seconds));
}

}  // namespace

Client::Client(RemoteOptions options)
    : options_(std::move(options)),
      connections_(options_.connections, TimeoutOf(options_.timeout_seconds)) {}

absl::Status Client::CheckOptions() const {
  if (options_.connections < 1 ||
      options_.connections > RemoteOptions::kMostConnections) {
    return absl::InvalidArgumentError(absl::StrCat(
        "connections must be from 1 to ", RemoteOptions::kMostConnections));
  }
  if (options_.retries < 0) {
    return absl::InvalidArgumentError("retries may not be negative");
  }
  if (connections_.timeout() == Clock::duration::zero()) {
    return absl::InvalidArgumentError(
        "the timeout must be above 0, and at most a million seconds");
  }
  return absl::OkStatus();
}

absl::StatusOr<std::unique_ptr<Fetcher>> Client::FetcherOf(
    const std::string& url) {
  RETURN_IF_ERROR(CheckOptions());
  std::unique_ptr<Resource> resource;
  if (SchemeOf(url) == Scheme::kS3) {
    ASSIGN_OR_RETURN(S3Path path, S3Path::Parse(url));
    if (path.is_prefix()) {
      return absl::InvalidArgumentError("is a prefix, not one object");
    }
    ASSIGN_OR_RETURN(S3Service* const service, S3());
    resource = service->ResourceAt(std::move(path));
  } else {
    ASSIGN_OR_RETURN(resource, ResourceAtUrl(url));
  }
  return std::make_unique<Fetcher>(connections_, options_.retries,
                                   std::move(resource));
}

absl::StatusOr<std::vector<std::string>> Client::List(
    const std::string& prefix) {
  RETURN_IF_ERROR(CheckOptions());
  ASSIGN_OR_RETURN(const S3Path path, S3Path::Parse(prefix));
  ASSIGN_OR_RETURN(S3Service* const service, S3());
  ASSIGN_OR_RETURN(std::vector<std::string> names,
                   ListKeys(*service, connections_, options_.retries, path));
  const std::string bucket = absl::StrCat("s3://", path.bucket, "/");
  for (std::string& name : names) name.insert(0, bucket);
  return names;
}

absl::StatusOr<S3Service*> Client::S3() {
  const std::lock_guard lock(mutex_);
  if (!s3_) {
    ASSIGN_OR_RETURN(S3Settings settings, S3Settings::Find(options_));
    ASSIGN_OR_RETURN(s3_, S3Service::Create(std::move(settings)));
  }
  return s3_.get();
}

absl::StatusOr<DiskCache*> Client::Cache() {
  const std::lock_guard lock(mutex_);
  if (!cache_ && !options_.cache_directory.empty()) {
    ASSIGN_OR_RETURN(
        cache_, DiskCache::Open(
                    options_.cache_directory, options_.cache_bytes,
                    connections_.traffic(),
                    [this](const absl::Status& status) { Notice(status); }));
  }
  return cache_.get();
}

void Client::KeepAWhile(std::shared_ptr<const void> bytes) {
  const std::lock_guard lock(mutex_);
  kept_[kept_count_++ % kept_.size()] = std::move(bytes);
}

}  // namespace tally::remote
