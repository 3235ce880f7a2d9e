// The small segments that a change rewrote as one. The new segment has all
// their live pieces, so a search can ask it in their place.

#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <vector>

#include "format/member.h"
#include "format/status.h"
#include "lib/store/read/history.h"
#include "lib/store/read/versions.h"
#include "lib/support/base/parallel.h"

namespace tally {

// A segment of any commit of the archive's file, which no cache keeps.
absl::StatusOr<std::unique_ptr<Segment>> OpenOnce(
    const Archive& archive, const format::SegmentEntry& entry);

// Where pieces went. The const calls are thread-safe.
class Folds {
 public:
  // Reads the tables of pieces of the segments concerned.
  static absl::StatusOr<Folds> Find(const History& history,
                                    const Resources& resources);

  // Whether a later segment has all its pieces.
  bool Replaced(SegmentId id) const { return moves_.contains(id); }
  // The last copy of a piece, which may be itself.
  PieceId LastCopy(PieceId piece) const;
  // Adds the pieces whose last copies are among them.
  void AddEarlierCopies(PieceSet& pieces) const;

  struct Move {
    SegmentId target{};             // Has a larger id.
    std::vector<uint32_t> indexes;  // There, for each piece.
  };

 private:
  std::map<SegmentId, Move> moves_;
};

}  // namespace tally
