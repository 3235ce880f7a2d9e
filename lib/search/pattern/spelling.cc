#include "lib/search/pattern/spelling.h"

#include <algorithm>
#include <charconv>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"

namespace tally {
namespace {

// The characters with a short escape, and the letter of each.
constexpr std::string_view kShortlyEscaped = "\"\\/\b\f\n\r\t";
constexpr std::string_view kEscapeLetters = "\"\\/bfnrt";

constexpr uint32_t kUnitEscapeBytes = 6;
constexpr char32_t kFirstHighUnit = 0xD800;
constexpr char32_t kFirstLowUnit = 0xDC00;
constexpr char32_t kFirstPaired = 0x10000;

bool IsRawByte(char32_t character) { return character > kMaxCodePoint; }

// The UTF-16 code unit of the \u escape that `text` begins with.
std::optional<char32_t> ReadEscapedUnit(std::string_view text) {
  if (text.size() < kUnitEscapeBytes || !text.starts_with("\\u")) {
    return std::nullopt;
  }
  uint32_t unit = 0;
  const char* const end = text.data() + kUnitEscapeBytes;
  if (std::from_chars(text.data() + 2, end, unit, 16).ptr != end) {
    return std::nullopt;
  }
  return unit;
}

void AppendEscapes(char32_t c, std::vector<std::string>& spellings) {
  if (c < 0x80) {
    const size_t i = kShortlyEscaped.find(static_cast<char>(c));
    if (i != std::string_view::npos) {
      spellings.push_back({'\\', kEscapeLetters[i]});
    }
  }
  const uint32_t offset = c - kFirstPaired;
  const std::string lower =
      c < kFirstPaired
          ? absl::StrFormat("\\u%04x", uint32_t{c})
          : absl::StrFormat("\\u%04x\\u%04x", kFirstHighUnit + (offset >> 10),
                            kFirstLowUnit + (offset & 0x3FF));
  const size_t first = spellings.size();
  spellings.push_back(lower);
  for (size_t at = 0; at < lower.size(); ++at) {
    if (lower[at] < 'a' || lower[at] > 'f') continue;
    for (size_t i = first, end = spellings.size(); i < end; ++i) {
      std::string upper = spellings[i];
      upper[at] = absl::ascii_toupper(lower[at]);
      spellings.push_back(std::move(upper));
    }
  }
}

}  // namespace

Reading ReadJsonEscape(std::string_view text) {
  if (text.size() < 2 || text[0] != '\\') return {};
  const size_t i = kEscapeLetters.find(text[1]);
  if (i != std::string_view::npos) {
    return {static_cast<char32_t>(kShortlyEscaped[i]), 2};
  }
  const std::optional<char32_t> unit = ReadEscapedUnit(text);
  if (!unit) return {};
  if (*unit >> 11 != kFirstHighUnit >> 11) return {*unit, kUnitEscapeBytes};
  const std::optional<char32_t> low =
      ReadEscapedUnit(text.substr(kUnitEscapeBytes));
  if (*unit >= kFirstLowUnit || !low || *low >> 10 != kFirstLowUnit >> 10) {
    return {};
  }
  return {
      kFirstPaired + ((*unit - kFirstHighUnit) << 10) + *low - kFirstLowUnit,
      2 * kUnitEscapeBytes};
}

bool IsUsuallyEscaped(char32_t character) {
  if (character < ' ' || character > '~') return !IsRawByte(character);
  return std::string_view("\"\\/<>&'").find(static_cast<char>(character)) !=
         std::string_view::npos;
}

Reading Spelling::First(std::string_view pattern) const {
  const auto byte = static_cast<uint8_t>(pattern[0]);
  if (byte < 0x80) return {Fold(byte), 1};
  if (exact()) return {RawByte(byte), 1};
  const Utf8Char c = FirstChar(pattern);
  return {c.stray() ? RawByte(byte) : Fold(c.value), c.length};
}

std::u32string Spelling::Parse(std::string_view pattern,
                               const std::vector<bool>& wild) const {
  std::u32string characters;
  for (size_t at = 0; at < pattern.size();) {
    size_t end = at;
    while (end < pattern.size() && (end >= wild.size() || !wild[end])) ++end;
    while (at < end) {
      const Reading next = First(pattern.substr(at, end - at));
      characters += next.character;
      at += next.length;
    }
    if (at++ < pattern.size()) characters += kAnyByte;
  }
  return characters;
}

std::vector<std::string> Spelling::SpellingsOf(char32_t character) const {
  if (IsRawByte(character))
    return {std::string(1, static_cast<char>(character))};
  std::vector<std::string> spellings;
  for (const char32_t variant :
       ignore_case ? CaseVariants(character) : std::vector{character}) {
    AppendUtf8(variant, spellings.emplace_back());
    if (json_string) AppendEscapes(variant, spellings);
  }
  std::ranges::sort(spellings);
  return spellings;
}

// No character has a case on the other side of kFirstPaired.
size_t Spelling::MostBytes(char32_t character) const {
  if (exact() || IsRawByte(character)) return 1;
  if (character >= kFirstPaired) return json_string ? kMostBytes : 4;
  return json_string ? kUnitEscapeBytes : 3;
}

}  // namespace tally
