// The two kinds of text that are sorted: bytes, and at each deeper level the
// reduced text, which names the LMS substrings of the level above.

#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "lib/index/sort/bitmap.h"
#include "lib/support/base/buffer.h"

namespace tally::sorting {

// Strings end to end, each after a marker that stands for its empty prefix. So
// each position is a row: the prefix that ends there. A marker reads as 0, but
// is less than any byte and than any later marker. No string is empty.
class ByteText {
 public:
  // This many bytes may be read on either side.
  static constexpr uint32_t kMargin = 16;

  enum class Kind {
    kPieces,  // Bytes stand for themselves, so a 0 may be no marker.
    kLines,   // Bytes are coded by LineSymbol, so every 0 is a marker.
  };

  ByteText() = default;
  static ByteText Join(std::string_view pieces,
                       std::span<const uint32_t> lengths);
  // `buffer` holds a margin of zeros, `size` symbols, and space for a margin.
  ByteText(Kind kind, Buffer<uint8_t> buffer, uint32_t size, Bitmap markers);

  Kind kind() const { return kind_; }
  const uint8_t* data() const { return buffer_.data() + kMargin; }
  uint32_t size() const { return size_; }
  uint32_t string_count() const { return string_count_; }

  // Includes a last marker at size(), which is no row.
  const Bitmap& markers() const { return markers_; }

  bool IsMarker(uint32_t at) const {
    return data()[at] == 0 && markers_.Contains(at);
  }

  // The byte that a symbol of this text stands for.
  uint8_t ByteOf(uint8_t symbol) const {
    if (kind_ == Kind::kPieces || symbol > '\n') return symbol;
    return symbol == 0 ? '\n' : symbol - 1;
  }

 private:
  Kind kind_ = Kind::kPieces;
  Buffer<uint8_t> buffer_;
  uint32_t size_ = 0;
  uint32_t string_count_ = 0;
  Bitmap markers_;
};

// Makes the newline 0, and keeps the order of all other bytes.
inline uint8_t LineSymbol(uint8_t byte) {
  return byte == '\n' ? 0 : byte + (byte < '\n');
}

// Names count up from 0, which comes first and nowhere else. A name may carry
// kSampled. The text owns neither its names nor the margins around them.
struct ReducedText {
  static constexpr uint32_t kMarginBefore = 1;
  static constexpr uint32_t kMarginAfter = 2;

  uint32_t* names = nullptr;
  uint32_t size = 0;
  uint32_t alphabet = 0;
  // The first row of each name's bucket, and `size`.
  Bitmap bucket_starts;

  // Fills the margin after the names. The text reads as if it began again,
  // which spares the loops a test for its end.
  void FillMargin() const {
    names[size] = 0;
    names[size + 1] = 1;
  }
};

// Memory for a ReducedText and its margins.
class NameBuffer {
 public:
  explicit NameBuffer(uint32_t size)
      : buffer_(ReducedText::kMarginBefore + size + ReducedText::kMarginAfter) {
    buffer_[0] = 0;
  }

  uint32_t* data() { return buffer_.data() + ReducedText::kMarginBefore; }
  uint32_t size() const {
    return buffer_.size() - ReducedText::kMarginBefore -
           ReducedText::kMarginAfter;
  }

 private:
  Buffer<uint32_t> buffer_;
};

}  // namespace tally::sorting
