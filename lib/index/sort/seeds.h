// Finds the seeds: the prefixes from whose order all others' is induced.
//
// A prefix rises if it sorts after the prefix one shorter, and otherwise falls.
// A seed falls, and the next prefix rises. (In the papers, which sort suffixes,
// these are the types L, S and LMS.) Every marker but the last is a seed, as is
// position 0 of a text of names. No two seeds are neighbours.

#pragma once

#include "lib/index/sort/bitmap.h"
#include "lib/index/sort/text.h"

namespace tally::sorting {

Bitmap FindSeeds(const ByteText& text);
Bitmap FindSeeds(const NameText& text);

}  // namespace tally::sorting
