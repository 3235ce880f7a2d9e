// Merges two BWTs by interleaving their rows, with no sorting (Sirén,
// "Burrows-Wheeler transform for terabases"). This is Hunt's merging of tries
// by adding their counts.

#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "lib/index/sort/rows.h"

namespace tally {

// Where the added pieces go: before the base's, or after them.
enum class Side { kBefore, kAfter };

struct MergeLimits {
  int threads = 1;
  // Walks are fast only many at a time, and none can start within a passage
  // that the base has hundreds of times.
  uint32_t longest_walk = UINT32_MAX;
};

// Gives what SortRows would for `text`, which is the pieces of both in their
// new order. The two have one stride. Each added byte costs an LF step and a
// byte of the base far less, so the base should be the larger.
//
// Gives nothing if a walk would be too long.
std::optional<Rows> MergeBwt(Rows base, Rows added, std::string_view text,
                             Side side, MergeLimits limits = {});

// The same, giving what SortLines would. No walk is shorter than its line.
std::optional<LineRows> MergeBwt(LineRows base, LineRows added,
                                 std::string_view text, Side side,
                                 MergeLimits limits = {});

// The peak for BWTs of `text_bytes` together, with arguments and result.
uint64_t MergeBwtMemory(uint64_t text_bytes);

}  // namespace tally
