// Spells text by following a table of moves.

#pragma once

#include <cstdint>
#include <span>

#include "format/status.h"
#include "lib/index/segment/bwt/move_table.h"

namespace tally {

// A walk that is to write the bytes [next, end) of some text, from `row` on.
struct MoveWalk {
  uint32_t row;
  uint32_t line;  // In a line trie, a newline leads to the next line's row.
  uint32_t next;
  uint32_t end;
};

// Takes each walk as far as whole moves go. If it then has bytes left, they are
// written too, from the start of its next move. A walk that meets an end row
// stays there, and leaves the rest of its bytes unwritten.
absl::Status FollowMoves(const MoveTable& table, std::span<MoveWalk> walks,
                         char* text, int threads);

}  // namespace tally
