// GETs of one resource, seen through redirects and passing failures.

#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "format/status.h"
#include "lib/remote/http/connections.h"
#include "lib/remote/http/resource.h"

namespace tally::remote {

struct Get {
  std::vector<std::string> headers;
  Receiver receive;
  // Whether the caller can do without it. It is then not retried, and if it
  // fails its status is left at 0.
  bool speculative = false;

  // A success that came whole or was declined, or else a 412 or a 416.
  Response response = {};
};

// Thread-safe. It refers to the connections. Its failures are those of
// tally/remote.h, and do not name the resource.
class Fetcher {
 public:
  Fetcher(Connections& connections, int retries,
          std::unique_ptr<Resource> resource)
      : connections_(connections),
        retries_(retries),
        resource_(std::move(resource)) {}

  // Makes the requests together, and gives each its response.
  absl::Status Fetch(std::span<Get> gets);

  const Resource& resource() const { return *resource_; }

 private:
  // Where redirects have led.
  struct Redirect {
    Url url;
    bool left_origin = false;  // Credentials then stay behind.
  };
  struct Attempts;

  absl::Status Prepare(Attempts& attempts, Transfer& transfer);
  // Each of these leaves `attempts` done or ready for another, or fails.
  absl::Status Judge(Transfer& transfer, Attempts& attempts);
  absl::Status JudgeRefusal(const Response& response, Attempts& attempts);
  absl::Status Follow(const Response& response, Attempts& attempts) const;
  absl::Status Retry(const std::string& cause, int retries,
                     Attempts& attempts) const;
  void Remember(const std::optional<Redirect>& redirect);

  Connections& connections_;
  const int retries_;
  const std::unique_ptr<Resource> resource_;
  std::atomic<bool> reached_ = false;

  // Later requests go straight there, until that fails.
  std::mutex mutex_;
  std::optional<Redirect> remembered_;
};

}  // namespace tally::remote
