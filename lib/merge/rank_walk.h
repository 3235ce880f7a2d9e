// Where the rows of one trie, the guest, fall among those of another, the host.

#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "lib/base/buffer.h"
#include "lib/sort/rows.h"

namespace tally {

// How many of the guest's rows come just before each of the host's, and after
// its last.
struct Gaps {
  Buffer<uint8_t> low;            // Modulo 256.
  std::vector<uint32_t> carries;  // A gap's index for each 256 more. Ascending.
};

// Follows each prefix of the guest's pieces, which lie end to end in `text`,
// through the host. `start` is how many of the host's pieces go before them.
// Gives up if more than `longest_walk` steps would have to follow one another.
std::optional<Gaps> WalkRanks(const Rows& host, std::span<const char> text,
                              std::span<const uint32_t> lengths, uint32_t start,
                              uint32_t longest_walk);

}  // namespace tally
