// Finishes sorting by prefix doubling. This beats another level of induction
// when the groups of equal names are small, and needs no more memory.

#pragma once

#include <cstdint>
#include <span>

#include "lib/index/sort/group_sorter.h"

namespace tally::sorting {

// Takes in `order` the positions of a text, sorted by their symbols, with
// kTied; position 0 is tied with no other. Leaves in `rows` the row of the
// prefix that ends at each position, and nothing of use in `order`.
void RefineGroups(std::span<uint32_t> order, std::span<uint32_t> rows,
                  GroupSorter& sorter);

}  // namespace tally::sorting
