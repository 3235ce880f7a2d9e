// Computes the gap array of a BWT merge: where the rows of the added BWT fall
// among those of the base.

#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "lib/store/merge/rank_table.h"
#include "lib/store/merge/walk_start.h"

namespace tally {

// Ranks each prefix of the added pieces, which lie end to end in `text`, in the
// base, and increments the gap where it falls. Does nothing and returns false
// if more than `longest_walk` steps would have to follow one another.
bool WalkRanks(RankTable& base, WalkStartFinder starts, std::string_view text,
               std::span<const uint32_t> lengths, uint32_t longest_walk,
               int threads);

// The same for the prefixes of the pieces' lines, in a base of lines. Its rows
// come before equal ones if `base_wins_ties`.
bool WalkLineRanks(RankTable& base, bool base_wins_ties, std::string_view text,
                   std::span<const uint32_t> lengths, uint32_t longest_walk,
                   int threads);

// A piece that a BWT of lines holds.
struct OwnPiece {
  std::string_view text;
  uint32_t first_line = 0;
};

// Sets the gap of each row of `pieces` to 1. There is at least one, and they
// are in the order of one text.
void MarkLineRows(RankTable& table, std::span<const OwnPiece> pieces);

}  // namespace tally
