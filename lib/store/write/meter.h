// The progress of one change, whose size can only be estimated.

#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <utility>

#include "lib/support/base/progress.h"

namespace tally {

// Work is taken on when a piece arrives, and is done only when its segment has
// been built. Unforeseen work is done before it is expected, so a watcher can
// tell that the total is not known yet.
class Meter {
 public:
  // How much of some input has been read so far.
  using Gauge = std::function<uint64_t()>;

  explicit Meter(Progress progress) : progress_(progress) {}

  // About this much is to come after what has been taken.
  void Expect(uint64_t bytes) {
    const uint64_t total = std::max(expected_, taken_) + bytes;
    progress_.Expect(total - std::exchange(expected_, total));
  }

  // Until it is given an empty one, pieces count by how far the gauge has moved
  // and not by their size. For an input whose own size is all that is known.
  void SetGauge(Gauge gauge) {
    gauge_ = std::move(gauge);
    reading_ = 0;
  }

  // Takes on some bytes, and returns what to tell Advance when they are done.
  uint64_t Take(uint64_t bytes) {
    if (gauge_) {
      const uint64_t reading = std::max(gauge_(), reading_);
      bytes = reading - std::exchange(reading_, reading);
    }
    taken_ += bytes;
    return bytes;
  }

  // Unlike the rest, for any thread.
  absl::Status Advance(uint64_t work) const { return progress_.Advance(work); }

  // Counts as done what was expected and never came.
  absl::Status Close() {
    Expect(0);
    return Advance(expected_ - std::exchange(taken_, expected_));
  }

 private:
  const Progress progress_;
  uint64_t expected_ = 0;
  uint64_t taken_ = 0;
  Gauge gauge_;
  uint64_t reading_ = 0;
};

}  // namespace tally
