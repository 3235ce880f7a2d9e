// The two ways to sort the LMS prefixes of a text of bytes.

#pragma once

#include <cstdint>
#include <span>

#include "lib/index/sort/bitmap.h"
#include "lib/index/sort/dictionary.h"
#include "lib/index/sort/recursion.h"
#include "lib/index/sort/run.h"
#include "lib/index/sort/text.h"

namespace tally::sorting {

// Takes the ids that came with `dictionary`, and drops its list of substrings.
// The runs' positions are in its text. The original had `marker_count` strings.
LmsRuns SortLmsByDictionary(Dictionary& dictionary, uint32_t marker_count,
                            NameBuffer ids, RecursiveSorter& recursion);

// Sorts every LMS substring of the text. `names` is spare memory, an entry for
// each.
LmsRuns SortLmsDirectly(const ByteText& text, const Bitmap& lms_set,
                        std::span<const uint32_t> samples, NameBuffer names,
                        RecursiveSorter& recursion);

}  // namespace tally::sorting
