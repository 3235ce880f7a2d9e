// A string of character classes, such as [Tt]cp_v[46], and its factors.

#pragma once

#include <cstddef>
#include <vector>

#include "lib/search/pattern/char_set.h"
#include "lib/search/pattern/requirement.h"

namespace tally {

struct ClassString {
  void Append(const ClassString& next);

  std::vector<Utf8Class> classes;
  Anchors anchors;

  friend bool operator==(const ClassString&, const ClassString&) = default;
};

inline constexpr size_t kMaxClassStringLength = kMaxFactorBytes / 4;

// The suffixes of `string` that are worth searching for in the index, best
// first. The index extends a string only at its end, so a search is cheap if
// its first classes are small. `string` is no longer than
// kMaxClassStringLength, and none of its classes is empty.
std::vector<Factor> FactorsOf(const ClassString& string);

}  // namespace tally
