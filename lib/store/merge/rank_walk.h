// Where the rows of one trie, the guest, fall among those of another, the host.

#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "lib/store/merge/footing.h"
#include "lib/store/merge/rank_table.h"

namespace tally {

// Follows each prefix of the guest's pieces, which lie end to end in `text`,
// through the host, and widens the gap where it falls. Does nothing and returns
// false if more than `longest_walk` steps would have to follow one another.
bool WalkRanks(RankTable& host, FootingFinder footings, std::string_view text,
               std::span<const uint32_t> lengths, uint32_t longest_walk,
               int threads);

}  // namespace tally
