#include "format/bytes.h"

namespace tally::format {

void PutString(std::string_view bytes, std::string& out) {
  PutVarint(bytes.size(), out);
  out.append(bytes);
}

std::string_view ByteReader::Bytes(uint64_t size) {
  if (size > rest_.size()) size = Fail();
  const std::string_view bytes = rest_.substr(0, size);
  rest_.remove_prefix(size);
  return bytes;
}

std::string_view ByteReader::UntilNul() {
  const std::string_view bytes = Bytes(rest_.find('\0'));
  Bytes(1);
  return bytes;
}

uint64_t ByteReader::Fail() {
  ok_ = false;
  rest_.remove_prefix(rest_.size());
  return 0;
}

uint64_t ByteReader::LongVarint() {
  uint64_t value = 0;
  for (int shift = 0; shift < 64 && !rest_.empty(); shift += 7) {
    const uint64_t byte = static_cast<uint8_t>(rest_[0]);
    rest_.remove_prefix(1);
    if (shift == 63 && byte > 1) break;
    value |= (byte & 0x7f) << shift;
    if (byte < 0x80) return value;
  }
  return Fail();
}

}  // namespace tally::format
