#include "tools/papers/core/bits.h"

#include <algorithm>

namespace tally::lab {

void BitWriter::WriteRun(bool bit, uint64_t length) {
  while (length > 0) {
    const int width = static_cast<int>(std::min<uint64_t>(length, 32));
    WriteHalfWord(bit ? (uint64_t{1} << width) - 1 : 0, width);
    length -= width;
  }
}

void BitWriter::WriteBytes(std::string_view bytes) {
  for (const uint8_t byte : bytes) WriteHalfWord(byte, 8);
}

void BitWriter::Append(const BitWriter& other) {
  for (size_t i = 0; i < other.bytes_.size(); i += 4) {
    WriteHalfWord(__builtin_bswap32(format::Load<uint32_t>(&other.bytes_[i])),
                  32);
  }
  const uint64_t mask = (uint64_t{1} << other.pending_width_) - 1;
  WriteHalfWord(other.pending_ & mask, other.pending_width_);
}

std::string BitWriter::Bytes() const {
  std::string bytes = bytes_;
  const uint64_t aligned = pending_ << (32 - pending_width_);
  for (int done = 0; done < pending_width_; done += 8) {
    bytes.push_back(static_cast<char>(aligned >> (24 - done)));
  }
  return bytes;
}

std::string BitWriter::Digits(uint64_t begin, uint64_t count) const {
  const std::string bytes = Bytes();
  BitReader in(bytes);
  in.Skip(begin);
  std::string digits;
  while (digits.size() < count) digits.push_back(in.Read(1) ? '1' : '0');
  return digits;
}

void BitReader::ReadBytes(uint64_t count, std::string& out) {
  for (; count > 0; --count) {
    const auto byte = static_cast<char>(Read(8));
    if (!ok()) return;
    out.push_back(byte);
  }
}

uint64_t BitReader::LastWord() const {
  uint64_t word = 0;
  for (uint64_t i = position_ / 8; i < position_ / 8 + 8; ++i) {
    word =
        word << 8 | (i < bytes_.size() ? static_cast<uint8_t>(bytes_[i]) : 0);
  }
  return word;
}

absl::StatusOr<BitWriter> ParseDigits(std::string_view digits) {
  if (digits.ends_with('\n')) digits.remove_suffix(1);
  if (digits.find_first_not_of("01") != std::string_view::npos) {
    return absl::InvalidArgumentError("holds more than the digits 0 and 1");
  }
  BitWriter bits;
  for (const char digit : digits) bits.Write(digit == '1', 1);
  return bits;
}

}  // namespace tally::lab
