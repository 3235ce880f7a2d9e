// SortRows and SortLines with a given division of memory, so that tests can
// send small texts down the paths that large ones take.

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
  uint64_t bucket_bytes = 0;      // See RecursiveSorter.
};

Rows SortRowsWithin(const Budget& budget, Buffer<char> text,
                    std::vector<uint32_t> lengths, uint32_t stride_shift);
LineRows SortLinesWithin(const Budget& budget, Buffer<char> text,
                         std::vector<uint32_t> lengths);

}  // namespace tally::sorting
