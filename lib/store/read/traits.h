// What the catalog records of a member's text, so that a search need not read
// it to know: its encoding, whether it is binary, and its lines at each cut.

#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "format/member.h"

namespace tally {

// All that one extent adds to that.
struct TextTraits {
  static TextTraits OfPiece(std::string_view bytes);
  static TextTraits OfHole(uint64_t length);

  // Takes in more of a piece, of which it has seen `offset` bytes.
  void Append(uint32_t offset, std::string_view bytes);

  uint32_t newlines = 0;
  std::array<uint8_t, 2> first{};  // The second is 0 if there is none.
  uint8_t last = 0;
  bool zero = false;
  // Whether two zeros start at an even offset, and at an odd one.
  std::array<bool, 2> zero_pair{};
};

// Sets all that follows from `traits`, which has one entry for each extent.
void DescribeText(std::span<const TextTraits> traits, Member& member);

}  // namespace tally
