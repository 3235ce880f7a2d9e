// What the sources of one Remote share.

#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "format/status.h"
#include "lib/include/tally/remote.h"
#include "lib/remote/disk_cache.h"
#include "lib/remote/http/connections.h"
#include "lib/remote/http/fetcher.h"
#include "lib/remote/s3/service.h"

namespace tally::remote {

// Thread-safe. It touches neither the network, the disk nor the environment
// until it is given a URL. Its failures do not name that URL.
class Client {
 public:
  // `options.notice` must be thread-safe, and not throw.
  explicit Client(RemoteOptions options);

  // It refers to this.
  absl::StatusOr<std::unique_ptr<Fetcher>> FetcherOf(const std::string& url);

  absl::StatusOr<std::vector<std::string>> List(const std::string& prefix);

  // Null if the options name none.
  absl::StatusOr<DiskCache*> Cache();

  // Keeps `bytes` alive until some hundreds more have been given. A source
  // holds what its opening fetched this way, so that many sources take little
  // memory.
  void KeepAWhile(std::shared_ptr<const void> bytes);

  void Notice(const absl::Status& status) const {
    if (options_.notice) options_.notice(status);
  }

  Connections& connections() { return connections_; }

 private:
  absl::Status CheckOptions() const;
  absl::StatusOr<S3Service*> S3();

  const RemoteOptions options_;
  Connections connections_;

  std::mutex mutex_;  // Guards all below.
  std::unique_ptr<S3Service> s3_;
  std::unique_ptr<DiskCache> cache_;
  std::array<std::shared_ptr<const void>, 256> kept_;
  size_t kept_count_ = 0;
};

}  // namespace tally::remote
