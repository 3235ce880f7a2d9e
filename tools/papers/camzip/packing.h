// The handout's bits2bytes (§4): three bits that count the padding, the data,
// and zeros up to a whole byte.

#pragma once

#include "tools/papers/core/static_coders.h"

namespace tally::lab {

// `coder` with its data packed so, as in a .czs, .czh or .cza file.
MethodPtr MakePacked(StaticCoderPtr coder);

}  // namespace tally::lab
