#include "lib/search/pattern/char_set.h"

#include <algorithm>
#include <bit>

#include "lib/support/base/chars.h"

namespace tally {
namespace {

// Enough for an alphabet in both cases.
constexpr size_t kMaxListedChars = 128;

// Table 3-7 of the Unicode Standard.
std::vector<std::vector<ByteValues>> WellFormedSequences() {
  constexpr ByteValues kAny = {0x80, 0xBF};
  return {{{0xC2, 0xDF}, kAny},
          {{0xE0, 0xE0}, {0xA0, 0xBF}, kAny},
          {{0xE1, 0xEC}, kAny, kAny},
          {{0xED, 0xED}, {0x80, 0x9F}, kAny},
          {{0xEE, 0xEF}, kAny, kAny},
          {{0xF0, 0xF0}, {0x90, 0xBF}, kAny, kAny},
          {{0xF1, 0xF3}, kAny, kAny, kAny},
          {{0xF4, 0xF4}, {0x80, 0x8F}, kAny, kAny}};
}

}  // namespace

std::vector<ByteValues> RangesOf(const ByteSet& bytes) {
  std::vector<ByteValues> ranges;
  const ByteSet mask(~uint64_t{0});
  for (int base = 0; base < 256; base += 64) {
    uint64_t word = (bytes >> base & mask).to_ullong();
    for (; word != 0; word &= word - 1) {
      const auto byte = static_cast<uint8_t>(base + std::countr_zero(word));
      if (!ranges.empty() && ranges.back().high + 1 == byte) {
        ranges.back().high = byte;
      } else {
        ranges.push_back({byte, byte});
      }
    }
  }
  return ranges;
}

Utf8Class Utf8Class::OfByte(uint8_t byte) {
  Utf8Class utf8;
  utf8.singles.set(byte);
  return utf8;
}

Utf8Class Utf8Class::OfChars(std::span<const char32_t> sorted_chars) {
  Utf8Class utf8;
  for (const char32_t c : sorted_chars) {
    if (c < 0x80) {
      utf8.singles.set(c);
    } else {
      utf8.listed.push_back(c);
    }
  }
  return utf8;
}

std::vector<std::vector<ByteValues>> Utf8Class::MultibyteSequences() const {
  if (all_beyond_ascii) return WellFormedSequences();
  std::vector<std::vector<ByteValues>> sequences;
  char32_t previous = 0;
  for (const char32_t c : listed) {
    const bool only_last_byte_differs = c == previous + 1 && c % 64 != 0;
    previous = c;
    if (only_last_byte_differs) {
      ++sequences.back().back().high;
      continue;
    }
    std::string bytes;
    AppendUtf8(c, bytes);
    sequences.emplace_back();
    for (const uint8_t byte : bytes) sequences.back().push_back({byte, byte});
  }
  return sequences;
}

CharSet CharSet::Anything() {
  CharSet set;
  set.Negate();
  return set;
}

bool CharSet::Contains(char32_t c) const {
  return c != '\n' && Lists(c) != negated_;
}

bool CharSet::Lists(char32_t c) const {
  if (ignore_case_) c = UpperCaseOf(c);
  for (const Range& range : ranges_) {
    if (c >= range.low && c <= range.high) return true;
  }
  for (unsigned rest = classes_; rest != 0; rest &= rest - 1) {
    if (InClass(c, static_cast<CharClass>(std::countr_zero(rest)))) return true;
  }
  return false;
}

bool CharSet::ListBeyondAscii(std::vector<char32_t>& chars) const {
  constexpr int kAsciiClasses = 1 << static_cast<int>(CharClass::kDigit) |
                                1 << static_cast<int>(CharClass::kXdigit);
  if ((classes_ & ~kAsciiClasses) != 0) return false;
  const auto consider = [&](char32_t c) {
    const bool surrogate = c >= 0xD800 && c <= 0xDFFF;
    if (c >= 0x80 && !surrogate && Lists(c)) chars.push_back(c);
  };
  for (const Range& range : ranges_) {
    if (range.high - range.low > 0x80 + kMaxListedChars) return false;
    for (char32_t c = range.low; c <= range.high; ++c) {
      if (!ignore_case_) {
        consider(c);
      } else {
        std::ranges::for_each(CaseVariants(c), consider);
      }
    }
    if (chars.size() > kMaxListedChars) return false;
  }
  std::ranges::sort(chars);
  chars.erase(std::unique(chars.begin(), chars.end()), chars.end());
  return true;
}

Utf8Class CharSet::ToUtf8() const {
  Utf8Class utf8;
  for (char32_t c = 0; c < 0x80; ++c) utf8.singles[c] = Contains(c);
  const bool few = ListBeyondAscii(utf8.listed);
  if (few && !negated_) return utf8;
  utf8.all_beyond_ascii = true;
  utf8.exact = few && utf8.listed.empty();
  utf8.listed.clear();
  return utf8;
}

std::vector<Utf8Class> Utf8ClassesOf(std::string_view literal,
                                     bool ignore_case) {
  std::vector<Utf8Class> classes;
  classes.reserve(literal.size());
  while (!literal.empty()) {
    const Utf8Char c = FirstChar(literal);
    const bool fold = ignore_case && !c.stray();
    classes.push_back(fold ? Utf8Class::OfChars(CaseVariants(c.value))
                           : Utf8Class::OfByte(literal[0]));
    literal.remove_prefix(fold ? c.length : 1);
  }
  return classes;
}

}  // namespace tally
