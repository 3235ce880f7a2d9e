// Two tries to one, by interleaving their rows (Sirén, "Burrows-Wheeler
// transform for terabases"). Nothing is sorted.

#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "lib/index/sort/rows.h"

namespace tally {

// Where the guest's pieces go: before the host's, or after them.
enum class Side { kBefore, kAfter };

struct FuseLimits {
  int threads = 1;
  // Walks are fast only many at a time, and none can start within a passage
  // that the host has hundreds of times.
  uint32_t longest_walk = UINT32_MAX;
};

// Gives what SortRows would for `text`, which is the pieces of both in their
// new order. The two have one stride. Each of the guest's bytes costs a step of
// a walk and the host's far less, so the guest should be the smaller.
//
// Gives nothing if a walk would be too long.
std::optional<Rows> FuseRows(Rows host, Rows guest, std::string_view text,
                             Side side, FuseLimits limits = {});

// The peak for tries of `text_bytes` together, with arguments and result.
uint64_t FuseMemory(uint64_t text_bytes);

}  // namespace tally
