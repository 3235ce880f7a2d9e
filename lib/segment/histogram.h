#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

namespace tally {

// How often each value occurs in fewer than 2^32 bytes. Quick on runs too.
std::array<uint32_t, 256> Histogram(std::span<const uint8_t> bytes);

inline std::array<uint32_t, 256> Histogram(std::string_view text) {
  return Histogram(
      std::span(reinterpret_cast<const uint8_t*>(text.data()), text.size()));
}

}  // namespace tally
