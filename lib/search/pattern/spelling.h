// The ways in which a text may spell a character: in any case, and with JSON's
// escapes (RFC 8259, section 7).
//
// An index is searched from a character to its spellings, and a text is read
// from its bytes to the characters that they may spell. The two agree.

#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "lib/search/pattern/unicode.h"
#include "lib/support/base/chars.h"

namespace tally {

// Beside the code points, a pattern may hold these.
inline constexpr char32_t kAnyByte = 0x400000;
// A byte that is spelled only by itself.
constexpr char32_t RawByte(uint8_t byte) { return 0x200000 | byte; }

// A character of a pattern, or one that a text may spell, and the bytes that it
// takes there.
struct Reading {
  char32_t character = 0;
  uint32_t length = 0;
};

// What the escape at the start of `text` stands for. No length if there is
// none.
Reading ReadJsonEscape(std::string_view text);

// Whether JSON's usual writers ever escape it. Some escape HTML's characters.
bool IsUsuallyEscaped(char32_t character);

// With neither option, every byte is a character. `ignore_case` needs
// LoadUnicode.
struct Spelling {
  bool ignore_case = false;
  bool json_string = false;

  bool exact() const { return !ignore_case && !json_string; }

  // The first character of `pattern`, which is not empty.
  Reading First(std::string_view pattern) const;
  // All of them. A byte that is flagged in `wild`, which may be shorter, is
  // kAnyByte.
  std::u32string Parse(std::string_view pattern,
                       const std::vector<bool>& wild = {}) const;

  // Sorted. `character` is from Parse, and is not kAnyByte.
  std::vector<std::string> SpellingsOf(char32_t character) const;
  // A bound on their length.
  size_t MostBytes(char32_t character) const;
  static constexpr size_t kMostBytes = 12;

  // Calls `visit(Reading)` for each character that a start of `text`, which is
  // not empty, spells; but not for kAnyByte.
  template <typename Visit>
  void ForEachReading(std::string_view text, const Visit& visit) const {
    const auto byte = static_cast<uint8_t>(text[0]);
    if (byte >= 0x80) {
      visit(Reading{RawByte(byte), 1});
      const Reading whole = First(text);
      if (whole.length > 1) visit(whole);
      return;
    }
    visit(Reading{Fold(byte), 1});
    if (byte != '\\' || !json_string) return;
    visit(Reading{RawByte(byte), 1});
    const Reading escape = ReadJsonEscape(text);
    if (escape.length > 0)
      visit(Reading{Fold(escape.character), escape.length});
  }

  char32_t Fold(char32_t code_point) const {
    return ignore_case ? UpperCaseOf(code_point) : code_point;
  }

  friend bool operator==(const Spelling&, const Spelling&) = default;
};

}  // namespace tally
