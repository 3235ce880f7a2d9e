// Counts patterns in each piece of a segment.

#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string_view>

#include "lib/search/questions/mask.h"
#include "lib/search/questions/spelled_patterns.h"
#include "lib/search/questions/tasks.h"

namespace tally {

// By piece. It may have removed pieces, and counts of zero.
using PieceCounts = std::map<uint32_t, SparseCounts>;

// Thread-safe. What it is made from must outlive it.
class PieceCounter {
 public:
  explicit PieceCounter(const Mask& mask) : mask_(&mask) {
    mask.IncludeIn(bounds_);
  }
  explicit PieceCounter(const SpelledPatterns& patterns)
      : spelled_(&patterns), bounds_(patterns.bounds()) {}

  size_t size() const { return mask_ != nullptr ? 1 : spelled_->size(); }
  const StringBounds& bounds() const { return bounds_; }

  // Adds the counts in `text`, times `weight`.
  void CountIn(std::string_view text, Weight weight,
               SparseCounts& counts) const;

  absl::StatusOr<PieceCounts> CountInPieces(const SegmentTask& task) const;

 private:
  // Nothing if the segment is to be scanned.
  absl::StatusOr<std::optional<LineHits>> Find(const SegmentTask& task) const;
  absl::StatusOr<PieceCounts> CountInSlices(
      const SegmentTask& task, std::span<const Slice> slices) const;
  absl::StatusOr<PieceCounts> CountInLines(const SegmentTask& task,
                                           const LineHits& hits) const;
  absl::StatusOr<PieceCounts> CountAtPositions(const SegmentTask& task,
                                               const LineHits& hits) const;

  // One of these is set.
  const Mask* const mask_ = nullptr;
  const SpelledPatterns* const spelled_ = nullptr;
  StringBounds bounds_;
};

}  // namespace tally
