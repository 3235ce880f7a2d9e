#include "lib/index/sort/text.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace tally::sorting {

ByteText ByteText::Join(std::string_view pieces,
                        std::span<const uint32_t> lengths) {
  Buffer<uint8_t> buffer(pieces.size() + lengths.size() + 2 * kMargin);
  uint8_t* const bytes = std::fill_n(buffer.data(), kMargin, 0);
  Bitmap markers(pieces.size() + lengths.size());
  uint32_t at = 0;
  for (const uint32_t length : lengths) {
    markers.Insert(at);
    bytes[at++] = 0;
    std::memcpy(bytes + at, pieces.data(), length);
    pieces.remove_prefix(length);
    at += length;
  }
  return {Kind::kPieces, std::move(buffer), at, std::move(markers)};
}

ByteText::ByteText(Kind kind, Buffer<uint8_t> buffer, uint32_t size,
                   Bitmap markers)
    : kind_(kind),
      buffer_(std::move(buffer)),
      size_(size),
      markers_(std::move(markers)) {
  std::fill_n(&buffer_[kMargin + size], kMargin, 0);
  markers_.Insert(size);
  string_count_ = markers_.Count() - 1;
}

}  // namespace tally::sorting
