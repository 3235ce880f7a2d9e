// Takes pieces out of a BWT of lines. The other rows keep their order, so
// nothing is sorted.

#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "lib/index/sort/rows.h"

namespace tally {

// `rows` are those of `text`. Gives what SortLines would for the pieces in
// `kept`, which ascend. Each dropped byte costs an LF step, and a kept one far
// less. Needs MergeBwtMemory, with the text.
LineRows KeepPieces(LineRows rows, std::string_view text,
                    std::span<const uint32_t> kept);

}  // namespace tally
