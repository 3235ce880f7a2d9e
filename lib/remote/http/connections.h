// Connections that are kept alive, and shared by all threads.

#pragma once

#include <atomic>
#include <span>

#include "format/status.h"
#include "lib/remote/http/outages.h"
#include "lib/remote/http/traffic.h"
#include "lib/remote/http/transfer.h"

namespace tally::remote {

// It has no thread of its own: one of the threads that wait for transfers runs
// them all, and hands that on when its own are done. Thread-safe. After a fork,
// the child leaves the parent's connections alone and makes others.
class Connections {
 public:
  Connections(int most, Clock::duration timeout)
      : most_(most), timeout_(timeout), outages_(2 * timeout) {}
  Connections(const Connections&) = delete;
  Connections& operator=(const Connections&) = delete;
  ~Connections();

  // Returns when each has its outcome. Batches take turns at a free connection,
  // so that a small one need not wait for a large one. Fails only if libcurl
  // cannot be used.
  absl::Status Run(std::span<Transfer> batch);

  Outages& outages() { return outages_; }
  Traffic& traffic() { return traffic_; }
  ReadCosts Costs() const { return traffic_.Costs(most_); }
  Clock::duration timeout() const { return timeout_; }

 private:
  class Pool;

  const int most_;
  const Clock::duration timeout_;
  Outages outages_;
  Traffic traffic_;
  std::atomic<Pool*> pool_ = nullptr;  // Owned, if this process made it.
};

}  // namespace tally::remote
