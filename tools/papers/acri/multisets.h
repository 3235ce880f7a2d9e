// Sequences that are permutations of one another are equally likely, so a
// typical set is a union of such classes (Acri, Appendix B). A class is named
// by its multiset: its first sequence, which is sorted.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace tally::lab {

// Letters count from 0.
using Letters = std::vector<uint8_t>;

// Algorithm 2: steps to the next multiset in lexicographic order, starting from
// all zeros. False after the last. His Algorithm 3, which steps through a
// class, is std::next_permutation.
bool NextMultiset(std::span<uint8_t> multiset, int alphabet_size);

// The rest need a class of fewer than 2^57 sequences, each of at most 64
// letters.

uint64_t ClassSize(std::span<const uint8_t> multiset);

// How many steps Algorithm 3 takes from `multiset`, which is `sequence` sorted.
uint64_t PlaceInClass(std::span<const uint8_t> sequence, Letters multiset);
Letters SequenceAt(uint64_t place, Letters multiset);

}  // namespace tally::lab
