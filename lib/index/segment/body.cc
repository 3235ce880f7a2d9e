#include "lib/index/segment/body.h"

namespace tally {

absl::StatusOr<const std::vector<Piece>*> SegmentBody::GetPieces() const {
  return pieces_.Get([&] {
    return ReadTable<Piece>(head_.pieces, [&](std::string_view payload) {
      return format::DecodePieces(payload, head_);
    });
  });
}

}  // namespace tally
