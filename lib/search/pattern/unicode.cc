#include "lib/search/pattern/unicode.h"

#include <algorithm>
#include <array>
#include <clocale>
#include <cwctype>
#include <iterator>

#include "absl/strings/ascii.h"
#include "lib/support/base/chars.h"

namespace tally {
namespace {

// In the order of CharClass.
constexpr const char* kClassNames[] = {"alnum", "alpha", "blank", "cntrl",
                                       "digit", "graph", "lower", "print",
                                       "punct", "space", "upper", "xdigit"};

// Letters such as the dotless i and the final sigma, which have a capital but
// are not its small form.
constexpr char32_t kOddSmallLetters[] = {
    0x00B5, 0x0131, 0x017F, 0x01C5, 0x01C8, 0x01CB, 0x01F2, 0x0345, 0x03C2,
    0x03D0, 0x03D1, 0x03D5, 0x03D6, 0x03F0, 0x03F1, 0x03F5, 0x1C80, 0x1C81,
    0x1C82, 0x1C83, 0x1C84, 0x1C85, 0x1C86, 0x1C87, 0x1C88, 0x1E9B, 0x1FBE};

struct Locale {
  Locale() {
    for (const char* name : {"C.UTF-8", "en_US.UTF-8", "UTF-8"}) {
      if (handle == nullptr) handle = newlocale(LC_CTYPE_MASK, name, nullptr);
    }
    unicode = handle != nullptr;
    if (!unicode) handle = newlocale(LC_CTYPE_MASK, "C", nullptr);
    for (size_t i = 0; i < classes.size(); ++i) {
      classes[i] = wctype_l(kClassNames[i], handle);
    }
  }

  locale_t handle = nullptr;
  bool unicode = false;
  std::array<wctype_t, std::size(kClassNames)> classes{};
};

const Locale& TheLocale() {
  static const Locale locale;
  return locale;
}

}  // namespace

absl::Status LoadUnicode() {
  if (TheLocale().unicode) return absl::OkStatus();
  return absl::FailedPreconditionError(
      "this search needs the C.UTF-8 locale, which is not installed");
}

std::optional<CharClass> CharClassNamed(std::string_view name) {
  for (size_t i = 0; i < std::size(kClassNames); ++i) {
    if (name == kClassNames[i]) return static_cast<CharClass>(i);
  }
  return std::nullopt;
}

bool InClass(char32_t c, CharClass char_class) {
  const Locale& locale = TheLocale();
  return iswctype_l(c, locale.classes[static_cast<size_t>(char_class)],
                    locale.handle) != 0;
}

bool IsWordChar(char32_t c) {
  if (c < 0x80) return c == '_' || absl::ascii_isalnum(c);
  return InClass(c, CharClass::kAlnum);
}

char32_t UpperCaseOf(char32_t c) {
  if (c < 0x80) return absl::ascii_toupper(c);
  return towupper_l(c, TheLocale().handle);
}

std::vector<char32_t> CaseVariants(char32_t c) {
  const char32_t capital = UpperCaseOf(c);
  const char32_t small = towlower_l(capital, TheLocale().handle);
  std::vector<char32_t> variants = {c};
  const auto consider = [&](char32_t other) {
    if (UpperCaseOf(other) == capital &&
        std::ranges::count(variants, other) == 0) {
      variants.push_back(other);
    }
  };
  consider(capital);
  consider(small);
  for (const char32_t odd : kOddSmallLetters) consider(odd);
  std::ranges::sort(variants);
  return variants;
}

void ToUpperCase(std::string_view text, std::string& upper) {
  upper.clear();
  if (IsAscii(text)) {
    upper = text;
    for (char& c : upper) c = absl::ascii_toupper(c);
    return;
  }
  while (!text.empty()) {
    const Utf8Char c = FirstChar(text);
    if (c.stray()) {
      upper += text[0];
    } else {
      AppendUtf8(UpperCaseOf(c.value), upper);
    }
    text.remove_prefix(c.length);
  }
}

}  // namespace tally
