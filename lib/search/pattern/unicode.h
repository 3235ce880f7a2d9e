// Classes and cases of characters. They come from the system's C.UTF-8 locale,
// as grep's do, so the two agree on every version of Unicode.

#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "format/status.h"

namespace tally {

// Fails if the system has no UTF-8 locale. The functions below then know of
// ASCII alone.
absl::Status LoadUnicode();

enum class CharClass : uint8_t {
  kAlnum,
  kAlpha,
  kBlank,
  kCntrl,
  kDigit,
  kGraph,
  kLower,
  kPrint,
  kPunct,
  kSpace,
  kUpper,
  kXdigit,
};

std::optional<CharClass> CharClassNamed(std::string_view name);
bool InClass(char32_t c, CharClass char_class);
bool IsWordChar(char32_t c);

// With -i, two characters are equal if their capitals are.
char32_t UpperCaseOf(char32_t c);
// All the characters with the same capital as `c`, in order.
std::vector<char32_t> CaseVariants(char32_t c);
// `text` with each character replaced by its capital, whose length may differ.
// Stray bytes stay.
void ToUpperCase(std::string_view text, std::string& upper);

}  // namespace tally
