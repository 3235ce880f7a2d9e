// Which weights get segments of their own.

#pragma once

#include <cstdint>
#include <map>

#include "lib/index/segment/layout.h"

namespace tally {

// A segment whose pieces have one weight answers a count without locating
// anything. So each weight with enough bytes is kept apart, and the rare ones
// are mixed. A small archive is all mixed: it is quick to search in any case,
// and would compress worse in parts.
class WeightClasses {
 public:
  static constexpr uint64_t kMixed = UINT64_MAX;

  explicit WeightClasses(const Layout& layout)
      : least_total_(layout.segment_bytes / 64),
        least_apart_(layout.segment_bytes / 512) {}

  void Add(uint64_t weight, uint64_t bytes) {
    bytes_[weight] += bytes;
    total_ += bytes;
  }

  // A weight that was added, or kMixed.
  uint64_t BatchOf(uint64_t weight) const {
    const bool apart =
        total_ >= least_total_ && bytes_.at(weight) >= least_apart_;
    return apart ? weight : kMixed;
  }

 private:
  const uint64_t least_total_;
  const uint64_t least_apart_;
  std::map<uint64_t, uint64_t> bytes_;
  uint64_t total_ = 0;
};

}  // namespace tally
