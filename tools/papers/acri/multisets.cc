#include "tools/papers/acri/multisets.h"

#include <algorithm>

namespace tally::lab {
namespace {

// The sequences of a class that begin with one letter.
struct Subclass {
  uint64_t before = 0;
  uint64_t size = 0;
};

// Also takes the letter out of the multiset, whose class has `size` sequences.
Subclass TakeLetter(uint8_t letter, uint64_t size, Letters& multiset) {
  const auto [first, last] =
      std::equal_range(multiset.begin(), multiset.end(), letter);
  const Subclass subclass = {
      size * (first - multiset.begin()) / multiset.size(),
      size * (last - first) / multiset.size()};
  multiset.erase(first);
  return subclass;
}

}  // namespace

bool NextMultiset(std::span<uint8_t> multiset, int alphabet_size) {
  size_t kept = multiset.size();
  while (kept > 0 && multiset[kept - 1] == alphabet_size - 1) --kept;
  if (kept == 0) return false;
  const std::span<uint8_t> changed = multiset.subspan(kept - 1);
  std::fill(changed.begin(), changed.end(), changed[0] + 1);
  return true;
}

uint64_t ClassSize(std::span<const uint8_t> multiset) {
  uint64_t size = 1;
  uint64_t run = 1;
  for (size_t i = 1; i < multiset.size(); ++i) {
    run = multiset[i] == multiset[i - 1] ? run + 1 : 1;
    size = size * (i + 1) / run;
  }
  return size;
}

uint64_t PlaceInClass(std::span<const uint8_t> sequence, Letters multiset) {
  uint64_t place = 0;
  uint64_t size = ClassSize(multiset);
  for (const uint8_t letter : sequence) {
    const Subclass subclass = TakeLetter(letter, size, multiset);
    place += subclass.before;
    size = subclass.size;
  }
  return place;
}

Letters SequenceAt(uint64_t place, Letters multiset) {
  Letters sequence;
  sequence.reserve(multiset.size());
  for (uint64_t size = ClassSize(multiset); !multiset.empty();) {
    sequence.push_back(multiset[place * multiset.size() / size]);
    const Subclass subclass = TakeLetter(sequence.back(), size, multiset);
    place -= subclass.before;
    size = subclass.size;
  }
  return sequence;
}

}  // namespace tally::lab
