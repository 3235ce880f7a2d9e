// Finds the LMS prefixes, from whose order that of all others is induced.
//
// These are SA-IS's types, mirrored. A prefix is L-type if it is larger than
// the prefix one shorter, and S-type if smaller. An S-type prefix is LMS if the
// next longer one is L-type. Every marker but the last is LMS, as is position 0
// of a reduced text. No two LMS positions are neighbours.

#pragma once

#include "lib/index/sort/bitmap.h"
#include "lib/index/sort/text.h"

namespace tally::sorting {

Bitmap FindLms(const ByteText& text);
Bitmap FindLms(const ReducedText& text);

}  // namespace tally::sorting
