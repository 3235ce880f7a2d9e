// The two kinds of text that are sorted: the pieces' bytes, and at each deeper
// level the names of the phrases of the level above.

#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "lib/index/sort/bitmap.h"
#include "lib/support/base/buffer.h"

namespace tally::sorting {

// The pieces end to end, each after a marker that stands for its empty prefix.
// So each position is a row: the prefix that ends there. A marker reads as 0,
// but is less than any byte and than any later marker.
class ByteText {
 public:
  // This many bytes may be read on either side.
  static constexpr uint32_t kMargin = 16;

  ByteText() = default;
  static ByteText Join(std::string_view pieces,
                       std::span<const uint32_t> lengths);
  // `buffer` holds a margin of zeros, the text, and room for another margin.
  ByteText(Buffer<uint8_t> buffer, std::vector<uint32_t> marker_positions);

  const uint8_t* data() const { return buffer_.data() + kMargin; }
  uint32_t size() const { return marker_positions_.back(); }
  uint32_t piece_count() const { return marker_positions_.size() - 1; }

  // Both include a last marker at size(), which is no row.
  const Bitmap& markers() const { return markers_; }
  std::span<const uint32_t> marker_positions() const {
    return marker_positions_;
  }

  bool IsMarker(uint32_t at) const {
    return data()[at] == 0 && markers_.Contains(at);
  }

 private:
  Buffer<uint8_t> buffer_;
  Bitmap markers_;
  std::vector<uint32_t> marker_positions_;
};

// Names count up from 0, which comes first and nowhere else. A name may carry
// kSampled. The text owns neither its names nor the margins around them.
struct NameText {
  static constexpr uint32_t kMarginBefore = 1;
  static constexpr uint32_t kMarginAfter = 2;

  uint32_t* names = nullptr;
  uint32_t size = 0;
  uint32_t alphabet = 0;
  // The first row of each name's bucket, and `size`.
  Bitmap bucket_starts;

  // Fills the margin after the names. The text reads as if it began again,
  // which spares the loops a test for its end.
  void Close() const {
    names[size] = 0;
    names[size + 1] = 1;
  }
};

// Memory for a NameText and its margins.
class NameBuffer {
 public:
  explicit NameBuffer(uint32_t size)
      : buffer_(NameText::kMarginBefore + size + NameText::kMarginAfter) {
    buffer_[0] = 0;
  }

  uint32_t* data() { return buffer_.data() + NameText::kMarginBefore; }
  uint32_t size() const {
    return buffer_.size() - NameText::kMarginBefore - NameText::kMarginAfter;
  }

 private:
  Buffer<uint32_t> buffer_;
};

}  // namespace tally::sorting
