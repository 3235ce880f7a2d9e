// Induces the order of all prefixes of a text of names from that of its seeds.

#pragma once

#include <cstdint>
#include <span>

#include "lib/index/sort/bitmap.h"
#include "lib/index/sort/text.h"

namespace tally::sorting {

// What to leave in each row.
enum class Yield {
  kPosition,
  // The name that follows the prefix; but if that has kSampled, the prefix's
  // position, with kSampled. Needs kSampled in the first margin name too.
  kFollower,
};

// `order` has a row for each name, and begins with the sorted positions of the
// `seeds`. Takes four bytes for each name of the alphabet.
void InduceNames(const NameText& text, const Bitmap& seeds, Yield yield,
                 std::span<uint32_t> order);

}  // namespace tally::sorting
