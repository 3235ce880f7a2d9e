// SortRows with its division of memory laid open, so that tests can send small
// texts down the paths that large ones take.

#pragma once

#include <cstdint>
#include <vector>

#include "lib/index/sort/rows.h"
#include "lib/support/base/buffer.h"

namespace tally::sorting {

// Any budget gives the same rows.
struct Budget {
  uint32_t group_entries = 2;     // See GroupSorter.
  uint64_t dictionary_bytes = 0;  // See BuildDictionary.
  uint64_t bucket_bytes = 0;      // See Levels.
};

Rows SortRowsWithin(const Budget& budget, Buffer<char> text,
                    std::vector<uint32_t> lengths, uint32_t stride_shift);

}  // namespace tally::sorting
