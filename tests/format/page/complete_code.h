#pragma once

#include <cstdint>
#include <span>

namespace tally::format {

// Whether no length exceeds `max_bits`, and every string of bits starts with
// exactly one word.
inline bool IsCompleteCode(std::span<const uint8_t> lengths,
                           uint32_t max_bits) {
  uint64_t covered = 0;
  for (const uint8_t length : lengths) {
    if (length > max_bits) return false;
    if (length != 0) covered += uint64_t{1} << (max_bits - length);
  }
  return covered == uint64_t{1} << max_bits;
}

}  // namespace tally::format
