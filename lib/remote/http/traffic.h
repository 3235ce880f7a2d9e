// Counts requests, and measures the network by them.

#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <mutex>

#include "lib/include/tally/remote.h"
#include "lib/include/tally/source.h"

namespace tally::remote {

using Clock = std::chrono::steady_clock;

// Thread-safe.
class Traffic {
 public:
  // Counts a request that begins now, and tells which round it belongs to.
  uint64_t Begin() {
    const std::lock_guard lock(mutex_);
    ++totals_.requests;
    return totals_.rounds + 1;
  }

  void End(uint64_t round, uint64_t bytes) {
    const std::lock_guard lock(mutex_);
    totals_.rounds = std::max(totals_.rounds, round);
    totals_.bytes += bytes;
  }

  // For a response that began `latency` after its request, at `first_byte`, and
  // has just ended.
  void Measure(std::chrono::microseconds latency, Clock::time_point first_byte,
               uint64_t bytes) {
    const std::lock_guard lock(mutex_);
    // A busy process only ever sees a response late, so a rise counts for less.
    latency = std::max(latency, std::chrono::microseconds(1));
    latency_ = !measured_ || latency < latency_
                   ? latency
                   : latency_ + (latency - latency_) / 16;
    measured_ = true;
    if (bytes < kLeastTimedBody) return;
    // Time in which several bodies arrive counts once.
    const Clock::time_point now = Clock::now();
    timed_ += now - std::max(first_byte, timed_until_);
    timed_until_ = now;
    timed_bytes_ += bytes;
  }

  void AddCached(uint64_t bytes) {
    const std::lock_guard lock(mutex_);
    totals_.cached_bytes += bytes;
  }

  RemoteTotals totals() const {
    const std::lock_guard lock(mutex_);
    return totals_;
  }

  ReadCosts Costs(int connections) const {
    const std::lock_guard lock(mutex_);
    ReadCosts costs = {.latency = latency_, .requests_in_flight = connections};
    if (timed_bytes_ >= kLeastTimedBytes && timed_.count() > 0) {
      costs.bytes_per_second = static_cast<uint64_t>(
          static_cast<double>(timed_bytes_) / timed_.count());
    }
    return costs;
  }

 private:
  // A smaller body comes in one burst, and says nothing of the bandwidth.
  static constexpr uint64_t kLeastTimedBody = 128 << 10;
  static constexpr uint64_t kLeastTimedBytes = 1 << 20;

  mutable std::mutex mutex_;
  RemoteTotals totals_;
  bool measured_ = false;
  std::chrono::microseconds latency_ = std::chrono::milliseconds(30);
  std::chrono::duration<double> timed_ = {};
  Clock::time_point timed_until_;
  uint64_t timed_bytes_ = 0;
};

}  // namespace tally::remote
