// The characters of text that need not be valid UTF-8.

#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "lib/support/base/utf8.h"

namespace tally {

inline constexpr char32_t kMaxCodePoint = 0x10FFFF;

// A character, or a stray byte: one that begins no well-formed sequence.
struct Utf8Char {
  char32_t value = 0;  // The code point, or the stray byte.
  uint8_t length = 1;

  bool stray() const { return length == 1 && value >= 0x80; }
};

// The first and the last character of `text`, which must not be empty.
Utf8Char FirstChar(std::string_view text);
Utf8Char LastChar(std::string_view text);

// Whether `offset` falls between two bytes of one character.
bool SplitsChar(std::string_view text, size_t offset);

bool IsAscii(std::string_view text);

}  // namespace tally
