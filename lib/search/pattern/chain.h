// A string of characters each of which has a few forms, and its factors.

#pragma once

#include <cstddef>
#include <vector>

#include "lib/search/pattern/char_set.h"
#include "lib/search/pattern/requirement.h"

namespace tally {

using Chain = std::vector<ByteForm>;

inline constexpr size_t kMaxChainLength = kMaxFactorBytes / 4;

// The tails of `chain` that are worth walking in a trie, best first. A trie
// grows a string only at its end, so a walk is cheap if it starts narrow.
// `chain` is no longer than kMaxChainLength, and none of its forms is empty.
std::vector<Factor> FactorsOf(const Chain& chain);

}  // namespace tally
