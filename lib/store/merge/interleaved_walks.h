// Many walks in turn, so that the cache misses of each overlap the others'.

#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

namespace tally {

inline constexpr size_t kInterleavedWalks = 128;

// Calls `step(walk)` `walk.steps` times for each walk, and `prefetch(walk)`
// after each step. `renew(walk)` gets a walk that is new or has no steps left,
// and gives it more or returns false.
//
// A prefetch holds up the core until its address is translated, so only those
// that are issued close together overlap. Where a step is long, take `kBurst`
// steps and then their prefetches.
//
// Inlined, so that it is compiled for its caller's instruction set.
template <typename Walk, size_t kBurst, typename Renew, typename Step,
          typename Prefetch>
[[gnu::always_inline]] inline void InterleaveWalks(Renew renew, Step step,
                                                   Prefetch prefetch) {
  std::array<Walk, kInterleavedWalks> walks{};
  size_t active = walks.size();
  while (active > 0) {
    uint32_t steps = UINT32_MAX;
    for (size_t i = 0; i < active;) {
      if (walks[i].steps > 0 || renew(walks[i])) {
        steps = std::min(steps, walks[i++].steps);
      } else {
        walks[i] = walks[--active];
      }
    }
    for (size_t i = 0; i < active; ++i) walks[i].steps -= steps;
    for (; active > 0 && steps > 0; --steps) {
      for (size_t begin = 0; begin < active; begin += kBurst) {
        const size_t end = std::min(begin + kBurst, active);
        for (size_t i = begin; i < end; ++i) step(walks[i]);
        for (size_t i = begin; i < end; ++i) prefetch(walks[i]);
      }
    }
  }
}

}  // namespace tally
