// The bit writer and reader under every coder. The most significant bit comes
// first, as the papers print them.

#pragma once

#include <bit>
#include <cstdint>
#include <string>
#include <string_view>

#include "format/bytes.h"
#include "format/status.h"

namespace tally::lab {

// The bits that any value from 0 to `most` needs: ceil(log2(most + 1)).
constexpr int BitsFor(uint64_t most) {
  return static_cast<int>(std::bit_width(most));
}

class BitWriter {
 public:
  // `value` fits in `width` bits, of which there are at most 64.
  void Write(uint64_t value, int width) {
    if (width > 32) {
      WriteHalfWord(value >> 32, width - 32);
      WriteHalfWord(value & 0xffffffff, 32);
    } else {
      WriteHalfWord(value, width);
    }
  }

  // In as few whole bits as the bounds, which are inclusive, allow.
  void WriteBetween(uint64_t value, uint64_t least, uint64_t most) {
    Write(value - least, BitsFor(most - least));
  }

  void WriteRun(bool bit, uint64_t length);
  void WriteBytes(std::string_view bytes);
  void Append(const BitWriter& other);

  uint64_t size() const { return bytes_.size() * 8 + pending_width_; }

  // With zeros up to a whole byte.
  std::string Bytes() const;
  // Some of the bits as '0' and '1'.
  std::string Digits(uint64_t begin, uint64_t count) const;

 private:
  void WriteHalfWord(uint64_t value, int width) {
    pending_ = pending_ << width | value;
    pending_width_ += width;
    if (pending_width_ < 32) return;
    pending_width_ -= 32;
    const auto full = static_cast<uint32_t>(pending_ >> pending_width_);
    format::PutFixed(__builtin_bswap32(full), bytes_);
  }

  std::string bytes_;
  uint64_t pending_ = 0;
  int pending_width_ = 0;
};

// Reads untrusted bits, which it does not own. Past the end it gives zeros and
// is failed, so a decoder may check once for each symbol.
class BitReader {
 public:
  explicit BitReader(std::string_view bytes)
      : BitReader(bytes, bytes.size() * 8) {}
  BitReader(std::string_view bytes, uint64_t size)
      : bytes_(bytes), size_(size) {}

  // `width` is at most 57. Looking past the end is no failure.
  uint64_t Peek(int width) const {
    const uint64_t byte = position_ / 8;
    const uint64_t word =
        byte + 8 <= bytes_.size()
            ? __builtin_bswap64(format::Load<uint64_t>(bytes_.data() + byte))
            : LastWord();
    return word << position_ % 8 >> 1 >> (63 - width);
  }

  void Skip(uint64_t width) { position_ += width; }

  // `width` is at most 64.
  uint64_t Read(int width) {
    uint64_t high = 0;
    if (width > 32) {
      high = Peek(width - 32) << 32;
      Skip(width - 32);
      width = 32;
    }
    const uint64_t low = Peek(width);
    Skip(width);
    return high | low;
  }

  // The result is within the bounds even when the read fails.
  uint64_t ReadBetween(uint64_t least, uint64_t most) {
    const uint64_t excess = Read(BitsFor(most - least));
    if (excess <= most - least) return least + excess;
    Fail();
    return least;
  }

  // Appends `count` bytes, or as many as there are.
  void ReadBytes(uint64_t count, std::string& out);

  void Fail() { position_ = size_ + 1; }
  bool ok() const { return position_ <= size_; }
  uint64_t position() const { return position_; }
  uint64_t remaining() const { return ok() ? size_ - position_ : 0; }

 private:
  uint64_t LastWord() const;

  std::string_view bytes_;
  uint64_t size_;
  uint64_t position_ = 0;
};

// The bits that a line of '0' and '1' spells. InvalidArgument for anything
// else.
absl::StatusOr<BitWriter> ParseDigits(std::string_view digits);

}  // namespace tally::lab
