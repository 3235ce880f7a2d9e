#include "lib/index/segment/piece_check.h"

#include <xxhash.h>

#include <new>

namespace tally {

bool PieceCheck::Add(Piece piece, uint32_t offset, std::string_view part) {
  if (part.size() == piece.length) return Piece::Of(part) == piece;
  if (offset == 0) {
    state_.reset(XXH3_createState(), XXH3_freeState);
    if (state_ == nullptr) throw std::bad_alloc();
    XXH3_64bits_reset(state_.get());
  }
  XXH3_64bits_update(state_.get(), part.data(), part.size());
  return offset + part.size() < piece.length ||
         static_cast<uint32_t>(XXH3_64bits_digest(state_.get())) == piece.hash;
}

}  // namespace tally
