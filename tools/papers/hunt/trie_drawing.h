// Hunt's figures 2 and 3, for any small text.

#pragma once

#include "tools/papers/core/drawing.h"
#include "tools/papers/hunt/counting_trie.h"

namespace tally::lab {

enum class PrunedPatterns {
  kStarred,  // Figure 2: as leaves marked with a star.
  kLinked,   // Figure 3: as edges back into the trie, beside suffix pointers.
};

// A node is labelled PATTERN=COUNT.
Drawing DrawTrie(const CountingTrie& trie, PrunedPatterns pruned);

}  // namespace tally::lab
