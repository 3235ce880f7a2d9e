#pragma once

#include <string>
#include <string_view>

#include "lib/support/base/chars.h"

namespace tally::test {

// UTF-8 `text` as UTF-16, with a byte order mark.
inline std::string ToUtf16(std::string_view text, bool big_endian) {
  std::u16string units = u"\uFEFF";
  for (; !text.empty(); text.remove_prefix(FirstChar(text).length)) {
    const char32_t c = FirstChar(text).value;
    if (c > 0xFFFF) units += static_cast<char16_t>(0xD7C0 + (c >> 10));
    units += static_cast<char16_t>(c > 0xFFFF ? 0xDC00 + (c & 0x3FF) : c);
  }
  std::string bytes;
  for (const char16_t unit : units) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

}  // namespace tally::test
