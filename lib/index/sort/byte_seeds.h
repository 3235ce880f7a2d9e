// The two ways to sort the seeds of a text of bytes.

#pragma once

#include <cstdint>
#include <span>

#include "lib/index/sort/bitmap.h"
#include "lib/index/sort/dictionary.h"
#include "lib/index/sort/levels.h"
#include "lib/index/sort/run.h"
#include "lib/index/sort/text.h"

namespace tally::sorting {

// Takes the ids that came with `dictionary`, and drops its list of phrases. The
// runs' positions are in its digest.
SeedRuns SortSeedsByDictionary(Dictionary& dictionary, NameBuffer ids,
                               Levels& levels);

// Sorts every phrase of the text. `names` is spare memory, a name for each
// seed.
SeedRuns SortSeedsDirectly(const ByteText& text, const Bitmap& seeds,
                           std::span<const uint32_t> samples, NameBuffer names,
                           Levels& levels);

}  // namespace tally::sorting
