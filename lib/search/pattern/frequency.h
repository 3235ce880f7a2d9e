// Estimates of how often a factor occurs in typical text. They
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

// The probability that the bytes at a place in a text are in these sets.
double Probability(const ByteSet& bytes);
double Probability(std::span<const ByteSet> columns);

}  // namespace tally
