// Little-endian integers, varints and strings.

#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

namespace tally::format {

static_assert(std::endian::native == std::endian::little,
              "tally runs on little-endian machines");

template <typename T>
T Load(const void* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <typename T>
void Store(T value, void* to) {
  std::memcpy(to, &value, sizeof value);
}

template <typename T>
void PutFixed(T value, std::string& out) {
  out.append(reinterpret_cast<const char*>(&value), sizeof value);
}

inline void PutVarint(uint64_t value, std::string& out) {
  for (; value >= 0x80; value >>= 7) {
    out.push_back(static_cast<char>(value | 0x80));
  }
  out.push_back(static_cast<char>(value));
}

// A varint length, then the bytes.
void PutString(std::string_view bytes, std::string& out);

// Maps a difference taken modulo 2^64 to a small number if it is near zero.
constexpr uint64_t ZigZag(uint64_t difference) {
  return difference << 1 ^ (0 - (difference >> 63));
}
constexpr uint64_t UnZigZag(uint64_t code) {
  return code >> 1 ^ (0 - (code & 1));
}

// Reads untrusted bytes. A read that fails gives zero or nothing and leaves the
// reader failed, so a decoder checks once, before it trusts what it read.
class ByteReader {
 public:
  ByteReader() = default;
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  template <typename T>
  T Fixed() {
    const std::string_view bytes = Bytes(sizeof(T));
    return bytes.empty() ? T{} : Load<T>(bytes.data());
  }

  uint64_t Varint() {
    if (rest_.empty() || static_cast<uint8_t>(rest_[0]) >= 0x80) {
      return LongVarint();
    }
    const auto value = static_cast<uint8_t>(rest_[0]);
    rest_.remove_prefix(1);
    return value;
  }

  // Fails if the value exceeds `most`.
  uint64_t Varint(uint64_t most) {
    const uint64_t value = Varint();
    return value <= most ? value : Fail();
  }

  std::string_view Bytes(uint64_t size);
  std::string_view String() { return Bytes(Varint()); }

  // The bytes before the next NUL, which it passes too.
  std::string_view UntilNul();

  // Leaves the reader failed, and returns zero.
  uint64_t Fail();

  size_t remaining() const { return rest_.size(); }
  bool ok() const { return ok_; }
  // Whether every read succeeded and no byte is left.
  bool done() const { return ok_ && rest_.empty(); }

 private:
  uint64_t LongVarint();

  std::string_view rest_;
  bool ok_ = true;
};

}  // namespace tally::format
