// Induces the order of all prefixes of a reduced text from that of the LMS
// ones.

#pragma once

#include <cstdint>
#include <span>

#include "lib/index/sort/bitmap.h"
#include "lib/index/sort/text.h"

namespace tally::sorting {

// What to leave in each row.
enum class Output {
  kPosition,
  // The name that follows the prefix; but if that has kSampled, the prefix's
  // position, with kSampled. Needs kSampled in the first margin name too.
  kBwt,
};

// `order` has a row for each name, and begins with the sorted positions of
// `lms_set`. Takes four bytes for each name of the alphabet.
void InduceNames(const ReducedText& text, const Bitmap& lms_set, Output output,
                 std::span<uint32_t> order);

}  // namespace tally::sorting
