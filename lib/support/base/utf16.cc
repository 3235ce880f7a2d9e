#include "lib/support/base/utf16.h"

#include <utility>

#include "lib/support/base/utf8.h"

namespace tally {
namespace {

constexpr char32_t kReplacementChar = 0xFFFD;

}  // namespace

void Utf16Decoder::Decode(std::string_view bytes, std::string& text) {
  for (const uint8_t byte : bytes) {
    if (!half_unit_) {
      half_unit_ = byte;
      continue;
    }
    const uint8_t first = *half_unit_;
    half_unit_.reset();
    DecodeUnit(big_endian_ ? first << 8 | byte : byte << 8 | first, text);
  }
}

void Utf16Decoder::Finish(std::string& text) {
  if (high_surrogate_ != 0 || half_unit_) AppendUtf8(kReplacementChar, text);
  high_surrogate_ = 0;
  half_unit_.reset();
}

void Utf16Decoder::DecodeUnit(char16_t unit, std::string& text) {
  if (!std::exchange(started_, true) && unit == 0xFEFF) return;
  const bool low = (unit & 0xFC00) == 0xDC00;
  if (const char16_t high = std::exchange(high_surrogate_, 0); high != 0) {
    if (low) {
      AppendUtf8(0x10000 + ((high & 0x3FF) << 10 | (unit & 0x3FF)), text);
      return;
    }
    AppendUtf8(kReplacementChar, text);
  }
  if ((unit & 0xFC00) == 0xD800) {
    high_surrogate_ = unit;
  } else {
    AppendUtf8(low ? kReplacementChar : unit, text);
  }
}

}  // namespace tally
