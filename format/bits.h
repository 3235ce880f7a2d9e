// Streams of bits. Each byte fills from its lowest bit, and a number's lowest
// bit comes first.

#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

#include "format/bytes.h"

namespace tally::format {

// The widest number that one call reads or writes.
inline constexpr uint32_t kMaxFieldBits = 56;

// `count` is below 64.
constexpr uint64_t LowBits(uint64_t value, uint32_t count) {
  return value & ((uint64_t{1} << count) - 1);
}

// More than kMaxFieldBits bits from `position` on. Reads eight bytes unchecked.
inline uint64_t PeekBits(const void* data, uint64_t position) {
  return Load<uint64_t>(static_cast<const char*>(data) + position / 8) >>
         position % 8;
}

// Writes to memory that the caller has sized, with eight bytes to spare. Memory
// is always up to date, its last byte padded with zeros.
class UncheckedBitWriter {
 public:
  explicit UncheckedBitWriter(void* data)
      : begin_(static_cast<char*>(data)), next_(begin_) {}

  // `value` must fit in `count` bits.
  void Put(uint64_t value, uint32_t count) {
    pending_ |= value << pending_bits_;
    pending_bits_ += count;
    Store(pending_, next_);
    next_ += pending_bits_ / 8;
    pending_ >>= pending_bits_ & ~7U;
    pending_bits_ %= 8;
  }

  uint64_t position() const { return (next_ - begin_) * 8 + pending_bits_; }

 private:
  char* begin_;
  char* next_;
  uint64_t pending_ = 0;
  uint32_t pending_bits_ = 0;
};

// Appends to a string.
class BitWriter {
 public:
  explicit BitWriter(std::string& out) : out_(out) {}

  // `value` must fit in `count` bits.
  void Put(uint64_t value, uint32_t count) {
    pending_ |= value << pending_bits_;
    for (pending_bits_ += count; pending_bits_ >= 8; pending_bits_ -= 8) {
      out_.push_back(static_cast<char>(pending_));
      pending_ >>= 8;
    }
  }

  // Writes the last byte, padded with zeros.
  void Finish() { Put(0, (8 - pending_bits_) % 8); }

 private:
  std::string& out_;
  uint64_t pending_ = 0;
  uint32_t pending_bits_ = 0;
};

// Owns its bits, which need not fill a byte, and keeps its memory when cleared.
class BitBuffer {
 public:
  void Clear() { size_ = 0; }

  // Calls `write` with a writer that has room for `most` bits.
  template <typename Write>
  [[gnu::always_inline]] void Append(uint64_t most, Write write) {
    const size_t needed = (size_ + most) / 8 + 16;
    if (bytes_.size() < needed) bytes_.resize(needed * 3 / 2);
    char* const last = &bytes_[size_ / 8];
    UncheckedBitWriter out(last);
    out.Put(LowBits(static_cast<uint8_t>(*last), size_ % 8), size_ % 8);
    write(out);
    size_ += out.position() - size_ % 8;
  }

  void Append(const BitBuffer& other) {
    Append(other.size_, [&](UncheckedBitWriter& out) {
      for (uint64_t i = 0; i < other.size_; i += kMaxFieldBits) {
        const uint32_t count =
            std::min<uint64_t>(kMaxFieldBits, other.size_ - i);
        out.Put(LowBits(PeekBits(other.bytes_.data(), i), count), count);
      }
    });
  }

  void Put(uint64_t value, uint32_t count) {
    Append(count, [&](UncheckedBitWriter& out) { out.Put(value, count); });
  }

  uint64_t size() const { return size_; }
  std::string_view bytes() const { return {bytes_.data(), (size_ + 7) / 8}; }

 private:
  std::string bytes_;
  uint64_t size_ = 0;
};

// Reads untrusted bits. Past the end it gives zeros and is no longer ok.
class BitReader {
 public:
  explicit BitReader(std::string_view bytes) : bytes_(bytes) {}

  uint64_t Peek(uint32_t count) const {
    const uint64_t byte = position_ / 8;
    if (byte + 8 <= bytes_.size()) [[likely]] {
      return LowBits(PeekBits(bytes_.data(), position_), count);
    }
    uint64_t tail = 0;
    if (byte < bytes_.size()) {
      std::memcpy(&tail, bytes_.data() + byte, bytes_.size() - byte);
    }
    return LowBits(tail >> position_ % 8, count);
  }

  void Skip(uint64_t count) { position_ += count; }

  uint64_t Take(uint32_t count) {
    const uint64_t value = Peek(count);
    Skip(count);
    return value;
  }

  uint64_t position() const { return position_; }
  bool ok() const { return position_ <= bytes_.size() * 8; }

 private:
  std::string_view bytes_;
  uint64_t position_ = 0;
};

}  // namespace tally::format
