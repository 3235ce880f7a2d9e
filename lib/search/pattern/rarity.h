// Guesses at how often a factor occurs, for want of any text to count in. They
// change the speed of a search, never its result.

#pragma once

#include <span>
#include <vector>

#include "lib/search/pattern/char_set.h"
#include "lib/search/pattern/requirement.h"

namespace tally {

// For each offset within the factor's shortest string, the bytes that its
// strings have there.
std::vector<ByteSet> ColumnsOf(const Factor& factor);

// The chance that the bytes at a place in a text are in these sets.
double Chance(const ByteSet& bytes);
double Chance(std::span<const ByteSet> columns);

}  // namespace tally
