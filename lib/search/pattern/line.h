// A line, and the zero-width assertions that patterns make in it.

#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace tally {

enum class Assertion : uint8_t {
  kLineStart,     // ^
  kLineEnd,       // $
  kWordStart,     // \< in a pattern
  kWordEnd,       // \> in a pattern
  kWordEdge,      // \b
  kNotWordEdge,   // \B
  kNoWordBefore,  // These two are what -w puts round a pattern.
  kNoWordAfter,
};

struct Line {
  bool Holds(Assertion assertion, size_t offset) const;

  std::string_view text;  // Without its newline.
  bool crlf = false;      // Whether its last byte is a CR that `$` may precede.
};

}  // namespace tally
