// Archives that lie on an HTTP server or in an S3 bucket. tally.h has the
// failures that any call may return. A URL adds these, and never DataLoss
// unless the object itself is damaged:
//
//   Unavailable         the network or the server failed, retries included
//   PermissionDenied    the server refused, with 401 or 403
//   NotFound            there is no such object or bucket
//   FailedPrecondition  the object was replaced or removed after it was opened;
//                       or libcurl, credentials or a setting is missing or bad
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "source.h"

namespace tally {
inline namespace v1 {

// Whether `name` begins with http://, https:// or s3://, and is not also the
// path of a local file other than a directory. "./s3://a" is always a path.
bool IsUrl(const std::string& name);

// What messages and results call `name`. A URL loses its user, password and
// query, which may be secret. Anything else stays as it is.
std::string NameOf(const std::string& name);

struct RemoteOptions {
  static constexpr int kMostConnections = 1024;

  // How many requests may be in flight, for all archives together.
  int connections = 64;

  // How often a request is made again after a reset, a short body, 408, 429 or
  // 5xx, with pauses that double. A timeout, or a server that has never been
  // reached, gets two retries at most.
  int retries = 9;

  // How long a request may go without receiving a byte.
  double timeout_seconds = 20;

  // If not empty, a directory that keeps what is read, for any number of
  // processes. It is made if it is missing. The least recently used parts go
  // when it would pass `cache_bytes`.
  std::string cache_directory = {};
  uint64_t cache_bytes = 1 << 30;

  // The rest is for s3://. What is empty comes from the AWS_* variables and the
  // shared files, when the first such URL is used.
  bool sign_requests = true;
  std::string endpoint_url = {};
  std::string region = {};
  // With a profile, the keys in the environment are ignored.
  std::string profile = {};
  std::string access_key_id = {};
  std::string secret_access_key = {};
  std::string session_token = {};

  // Hears of what costs time but loses nothing: a server that ignores ranges,
  // or a cache that cannot be used. Is called from any thread but one at a
  // time, and what it throws is ignored.
  std::function<void(const absl::Status&)> notice = nullptr;
};

// What has been asked of the network so far.
struct RemoteTotals {
  // The longest chain of requests in which each began after the last had ended.
  uint64_t rounds = 0;
  uint64_t requests = 0;      // Retries and redirects included.
  uint64_t bytes = 0;         // Of the responses' bodies.
  uint64_t cached_bytes = 0;  // What the cache directory gave instead.
};

// Connections that are kept alive, with the credentials and the cache that go
// with them. It loads libcurl when it is first given a URL, and honours the
// usual proxy and CA variables.
//
// Thread-safe. Copies are cheap and share everything, as do the sources that it
// opens, which may outlive it. It has no threads of its own. A process may fork
// while no call is running, and the child then makes its own connections.
class Remote {
 public:
  explicit Remote(const RemoteOptions& options = {});

  // Takes one round trip, and pins the object's ETag. An http:// or https://
  // URL is percent-encoded, and may be presigned or hold a user and a password.
  // In s3://BUCKET/KEY the key is taken as it is. If the server ignores ranges,
  // the object is downloaded now, to a temporary file.
  absl::StatusOr<std::shared_ptr<const Source>> Open(
      const std::string& url) const;

  // The URLs of all the objects whose own begin with `prefix`, such as
  // "s3://logs/2026/", in byte order. InvalidArgument unless it is s3://.
  absl::StatusOr<std::vector<std::string>> List(
      const std::string& prefix) const;

  RemoteTotals totals() const;

 private:
  struct State;

  std::shared_ptr<State> state_;
};

// Remote::Open for a URL, with a new Remote if none is given. OpenFileSource
// for anything else.
absl::StatusOr<std::shared_ptr<const Source>> OpenSource(
    const std::string& name,
    const std::optional<Remote>& remote = std::nullopt);

}  // namespace v1
}  // namespace tally
