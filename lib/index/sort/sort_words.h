// The sorter's innermost loop: a quicksort of 64-bit words with no branch that
// depends on a single comparison.

#pragma once

#include <cstdint>
#include <span>

namespace tally::sorting {

// A word is a key above this many bits of tag.
inline constexpr uint32_t kTagBits = 20;
inline constexpr uint64_t kTagMask = (uint64_t{1} << kTagBits) - 1;

// Sorts by key; words with equal keys may come in any order. The words must be
// distinct, and no key all ones. `spill` has space for kSpillMargin more words.
inline constexpr uint32_t kSpillMargin = 8;
void SortWords(std::span<uint64_t> words, uint64_t* spill);

}  // namespace tally::sorting
