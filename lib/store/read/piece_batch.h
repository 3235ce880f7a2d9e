// Parts of pieces that are decoded together and then given out.

#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "lib/store/read/archive.h"

namespace tally {

struct PiecePart {
  PieceId piece;
  uint32_t offset = 0;
  uint32_t length = 0;

  friend auto operator<=>(const PiecePart&, const PiecePart&) = default;
};

class PieceBatch {
 public:
  struct Text {
    std::string_view bytes;
    Piece piece;  // The whole of it.
  };

  // Damage is kept for Find to tell, and costs only the parts that it touches.
  // Any other failure fails the batch.
  static absl::StatusOr<PieceBatch> Read(const Archive& archive,
                                         std::vector<PiecePart> parts,
                                         ReadOptions options);

  // The part of an extent's piece that begins at `offset`.
  absl::StatusOr<Text> Find(const Extent& extent, uint32_t offset) const;

 private:
  explicit PieceBatch(const Archive& archive) : archive_(&archive) {}

  // The parts are of one segment.
  absl::Status ReadSegment(std::span<const PiecePart> parts,
                           ReadOptions options);
  absl::Status ReadTogether(const Segment& segment,
                            std::span<const PiecePart> parts,
                            ReadOptions options);

  const Archive* archive_;
  std::vector<Texts> storage_;
  absl::flat_hash_map<std::pair<PieceId, uint32_t>, absl::StatusOr<Text>>
      texts_;
};

}  // namespace tally
