#include "lib/sort/text.h"

#include <algorithm>

namespace tally::sorting {

ByteText::ByteText(std::string_view pieces, std::span<const uint32_t> lengths)
    : buffer_(pieces.size() + lengths.size() + 2 * kMargin),
      markers_(pieces.size() + lengths.size()) {
  uint8_t* const bytes = std::fill_n(buffer_.data(), kMargin, 0);
  marker_positions_.reserve(lengths.size() + 1);
  uint32_t at = 0;
  for (const uint32_t length : lengths) {
    marker_positions_.push_back(at);
    bytes[at++] = 0;
    std::copy_n(pieces.data(), length, bytes + at);
    pieces.remove_prefix(length);
    at += length;
  }
  marker_positions_.push_back(at);
  std::fill_n(bytes + at, kMargin, 0);
  for (const uint32_t marker : marker_positions_) markers_.Insert(marker);
}

}  // namespace tally::sorting
