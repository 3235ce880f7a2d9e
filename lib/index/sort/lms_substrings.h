// Sorts LMS positions by their LMS substrings.
//
// The substring of an LMS position runs back to the one before, both included.
// Substrings compare as prefixes do, last symbol first, except that one which
// runs out is the greater: it is S-type where the other is L-type. So positions
// with unequal substrings are in the order of their prefixes. A substring that
// ends with a marker equals no other.

#pragma once

#include <cstdint>
#include <span>

#include "lib/index/sort/bitmap.h"
#include "lib/index/sort/group_sorter.h"
#include "lib/index/sort/text.h"

namespace tally::sorting {

// Fills `order` with the `chosen` LMS positions, which include the
// markers, sorted. An entry whose substring equals the next one's has kTied.
void SortLmsSubstrings(const ByteText& text, const Bitmap& lms_set,
                       const Bitmap& chosen, GroupSorter& sorter,
                       std::span<uint32_t> order);

// The same for all of `lms_set`. Takes four bytes for each name of the
// alphabet.
void SortLmsSubstrings(const ReducedText& text, const Bitmap& lms_set,
                       GroupSorter& sorter, std::span<uint32_t> order);

}  // namespace tally::sorting
