#include "lib/index/segment/piece_trie/windows.h"

#include <algorithm>

namespace tally {

Windows::Windows(std::span<const Piece> pieces, uint32_t stride_shift)
    : pieces_(pieces), stride_shift_(stride_shift), firsts_(pieces.size() + 1) {
  for (size_t i = 0; i < pieces.size(); ++i) {
    firsts_[i + 1] = firsts_[i] + ((pieces[i].length - 1) >> stride_shift) + 1;
  }
}

Window Windows::Get(uint32_t index) const {
  const auto next_piece = std::ranges::upper_bound(firsts_, index);
  return Get(index, next_piece - firsts_.begin() - 1);
}

Window Windows::Get(uint32_t index, uint32_t piece) const {
  const uint32_t offset = (index - firsts_[piece]) << stride_shift_;
  return {.index = index,
          .piece = piece,
          .offset = offset,
          .length = std::min(pieces_[piece].length - offset, stride()),
          .start_row = offset == 0 ? piece : rows_[index - 1],
          .end_row = rows_[index]};
}

}  // namespace tally
