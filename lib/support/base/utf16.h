// UTF-16 to UTF-8, as a stream.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "format/member.h"

namespace tally {

// Drops a leading byte order mark. An unpaired surrogate, or an odd byte at the
// end, becomes U+FFFD.
class Utf16Decoder {
 public:
  explicit Utf16Decoder(Encoding encoding)
      : big_endian_(encoding == Encoding::kUtf16Big) {}

  // Each appends to `text`. `bytes` may end anywhere.
  void Decode(std::string_view bytes, std::string& text);
  void Finish(std::string& text);

 private:
  void DecodeUnit(char16_t unit, std::string& text);

  bool big_endian_;
  bool started_ = false;
  std::optional<uint8_t> half_unit_;
  char16_t high_surrogate_ = 0;
};

}  // namespace tally
