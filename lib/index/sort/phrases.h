// Sorts seeds by their phrases.
//
// A seed's phrase runs back from it to the seed before, both included. Phrases
// compare as prefixes do, last symbol first, except that one which runs out is
// the greater: it has fallen where the other has risen. So seeds with unequal
// phrases are in the order of their prefixes. A marker's phrase is like no
// other.

#pragma once

#include <cstdint>
#include <span>

#include "lib/index/sort/bitmap.h"
#include "lib/index/sort/group_sorter.h"
#include "lib/index/sort/text.h"

namespace tally::sorting {

// Fills `order` with the positions of the `chosen` seeds, which include the
// markers, sorted. An entry whose phrase equals the next one's has kTied.
void SortPhrases(const ByteText& text, const Bitmap& seeds,
                 const Bitmap& chosen, GroupSorter& sorter,
                 std::span<uint32_t> order);

// The same for all seeds. Takes four bytes for each name of the alphabet.
void SortPhrases(const NameText& text, const Bitmap& seeds, GroupSorter& sorter,
                 std::span<uint32_t> order);

}  // namespace tally::sorting
