// Names the phrases of a text that has few distinct ones, as most texts do: a
// hash table finds those few, and only they are sorted.

#pragma once

#include <cstdint>
#include <optional>

#include "lib/base/buffer.h"
#include "lib/sort/bitmap.h"
#include "lib/sort/group_sorter.h"
#include "lib/sort/text.h"

namespace tally::sorting {

struct Dictionary {
  NameText text;  // The name of each seed's phrase.
  // For each name, the seed that begins the phrase where it first occurs.
  Buffer<uint32_t> examples;
};

// Writes the `count` names to `names`, which has a NameText's margins. Gives up
// rather than take more than `memory` bytes, or if the phrases hash badly.
std::optional<Dictionary> BuildDictionary(const ByteText& text,
                                          const Bitmap& seeds, uint32_t count,
                                          uint64_t memory, GroupSorter& sorter,
                                          uint32_t* names);

}  // namespace tally::sorting
