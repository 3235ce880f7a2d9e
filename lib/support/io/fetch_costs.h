// What it takes to read a remote source, in nanoseconds.

#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>

#include "lib/include/tally/source.h"
#include "lib/support/base/task_window.h"

namespace tally {

inline bool IsRemote(const Source& source) {
  return source.Costs().latency.count() > 0;
}

// The costs as this thread meets them now: it shares the connections and the
// bandwidth with the other tasks of its loop.
class FetchCosts {
 public:
  explicit FetchCosts(const ReadCosts& costs)
      : latency_(
            std::chrono::duration<double, std::nano>(costs.latency).count()),
        per_byte_(1e9 / static_cast<double>(costs.bytes_per_second > 0
                                                ? costs.bytes_per_second
                                                : kUsualBytesPerSecond)),
        connections_(std::max(costs.requests_in_flight, 1)),
        tasks_(std::min<size_t>(TasksReading(), connections_)) {}

  double latency() const { return latency_; }
  int connections() const { return connections_; }
  // How many requests of this thread's can be in flight.
  int own_connections() const { return connections_ / tasks_; }

  // Of so many reads, one after another, of `bytes` in all.
  double Of(uint64_t reads, uint64_t bytes) const {
    return static_cast<double>(reads) * latency_ +
           static_cast<double>(bytes) * per_byte_ * tasks_;
  }

  // Whether `bytes` take no longer to arrive than so many rounds do.
  bool ArriveWithin(uint64_t bytes, uint64_t rounds) const {
    return Of(0, bytes) <= Of(rounds, 0);
  }

  // The widest gap between two reads that is better read than skipped: what
  // one connection could bring while it waits.
  uint64_t gap_bytes() const {
    constexpr double kMostWastedPerRound = 2 << 20;
    return static_cast<uint64_t>(
        std::clamp(latency_ / per_byte_, 0.0, kMostWastedPerRound) /
        connections_);
  }

 private:
  static constexpr uint64_t kUsualBytesPerSecond = 100'000'000;

  double latency_;
  double per_byte_;
  int connections_;
  int tasks_;
};

}  // namespace tally
