#include "lib/index/sort/text.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace tally::sorting {

ByteText ByteText::Join(std::string_view pieces,
                        std::span<const uint32_t> lengths) {
  Buffer<uint8_t> buffer(pieces.size() + lengths.size() + 2 * kMargin);
  uint8_t* const bytes = std::fill_n(buffer.data(), kMargin, 0);
  std::vector<uint32_t> markers;
  markers.reserve(lengths.size() + 1);
  uint32_t at = 0;
  for (const uint32_t length : lengths) {
    markers.push_back(at);
    bytes[at++] = 0;
    std::memcpy(bytes + at, pieces.data(), length);
    pieces.remove_prefix(length);
    at += length;
  }
  markers.push_back(at);
  return {std::move(buffer), std::move(markers)};
}

ByteText::ByteText(Buffer<uint8_t> buffer,
                   std::vector<uint32_t> marker_positions)
    : buffer_(std::move(buffer)),
      markers_(marker_positions),
      marker_positions_(std::move(marker_positions)) {
  std::fill_n(&buffer_[kMargin + size()], kMargin, 0);
}

}  // namespace tally::sorting
