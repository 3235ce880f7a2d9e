// The handout's experiment (§5, §6): flip one coded bit, and decode anyway.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "tools/papers/core/coder.h"

namespace tally::lab {

struct BitError {
  std::string decoded;  // As much as the decoder gave.
  size_t intact = 0;    // The leading bytes that came out right.

  // Whether the decoder then fell back into step. If so, it gave `wrong` bytes
  // for `lost` ones; if not, these count all the rest of each text.
  bool recovered = false;
  size_t lost = 0;
  size_t wrong = 0;
};

// `bit` counts from 0 in the data, which follows any header and prefix.
// OutOfRange if there is no such bit.
absl::StatusOr<BitError> FlipOneBit(const Coder& coder, std::string_view text,
                                    uint64_t bit);

}  // namespace tally::lab
