// Pieces that are decoded together and then given out.

#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "lib/store/read/archive.h"

namespace tally {

class PieceBatch {
 public:
  // Damage is kept for Text to tell, and costs only the pieces that it touches.
  static PieceBatch Read(const Archive& archive, std::vector<PieceId> pieces,
                         int threads);

  // The bytes of an extent whose piece is in the batch.
  absl::StatusOr<std::string_view> Text(const Extent& extent) const;

 private:
  explicit PieceBatch(const Archive& archive) : archive_(&archive) {}

  void ReadSegment(SegmentId id, std::span<const uint32_t> pieces, int threads);
  absl::Status ReadTogether(const Segment& segment, SegmentId id,
                            std::span<const uint32_t> pieces, int threads);

  const Archive* archive_;
  std::vector<Texts> storage_;
  absl::flat_hash_map<PieceId, absl::StatusOr<std::string_view>> texts_;
};

}  // namespace tally
