#include "lib/support/base/chars.h"

#include "lib/support/base/utf8.h"

namespace tally {
namespace {

bool IsContinuation(char byte) { return (byte & 0xC0) == 0x80; }

}  // namespace

Utf8Char FirstChar(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  if (lead < 0x80) return {lead};
  const auto length = static_cast<uint8_t>(Utf8Length(text));
  if (length == 0) return {lead};
  char32_t value = lead & (0x7F >> length);
  for (const char byte : text.substr(1, length - 1)) {
    value = value << 6 | (byte & 0x3F);
  }
  return {value, length};
}

Utf8Char LastChar(std::string_view text) {
  for (size_t length = 1; length <= 4 && length <= text.size(); ++length) {
    const std::string_view tail = text.substr(text.size() - length);
    if (IsContinuation(tail[0])) continue;
    if (const Utf8Char last = FirstChar(tail); last.length == length) {
      return last;
    }
    break;
  }
  return {static_cast<uint8_t>(text.back())};
}

bool SplitsChar(std::string_view text, size_t offset) {
  if (offset >= text.size() || !IsContinuation(text[offset])) return false;
  for (size_t back = 1; back <= 3 && back <= offset; ++back) {
    if (FirstChar(text.substr(offset - back)).length > back) return true;
  }
  return false;
}

bool IsAscii(std::string_view text) {
  uint8_t bits = 0;
  for (const char byte : text) bits |= byte;
  return bits < 0x80;
}

}  // namespace tally
