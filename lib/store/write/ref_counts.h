// The reference count (weight) of every piece, and the byte counts of the live
// members, as a change alters them.

#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "format/commit.h"
#include "lib/store/read/frame_source.h"
#include "lib/store/read/segment_cache.h"
#include "lib/store/write/damaged_segments.h"

namespace tally {

class PieceRefCounts {
 public:
  // Whether the caller has a content's bytes at hand and gives their counts to
  // AddCounts, or Finish is to read them.
  enum class Counts { kGiven, kToRead };

  PieceRefCounts(const format::Commit& base, FrameSource frames,
                 DamagedSegments& damaged);

  // Members may refer to a segment from now on, before it is written.
  SegmentId NewSegment();
  void SegmentWritten(SegmentId id, const format::FramePlace& frame,
                      uint32_t pieces, uint32_t text_bytes,
                      const std::optional<format::TimeSpans>& times);
  absl::StatusOr<std::shared_ptr<const Segment>> OpenSegment(SegmentId id);

  const format::SegmentEntry& EntryOf(SegmentId id) const {
    return refs_.at(id).entry;
  }

  // Whether each piece of `member` is in a segment that has been written.
  bool Knows(const Member& member) const;
  void AddRefs(std::span<const Extent> extents, Counts counts);
  void Release(std::span<const Extent> extents, Counts counts);

  // Those in which a piece has gained or lost a reference.
  std::vector<SegmentId> ChangedSegments() const;

  void AddCounts(const ByteCounts& counts, uint64_t times);
  // Replaces all that was counted, or was to be read.
  void SetCounts(const ByteCounts& counts);
  // Spares Finish reading a new piece back. For all of a segment's, or none.
  void KeepCounts(PieceId piece, const ByteCounts& counts);

  // Fills in the segments and counts, which come to `content_bytes`. All the
  // segments must have been written. While pieces that are lost to damage stay
  // live, their part of the counts may be an estimate.
  absl::Status Finish(uint64_t content_bytes, int threads,
                      format::Commit& commit);

 private:
  struct SegmentRefs {
    format::SegmentEntry entry;
    // By piece. Both are empty until a weight changes.
    std::vector<uint64_t> weights;
    // Changes of weight that the byte counts lack, modulo 2^64.
    std::vector<uint64_t> uncounted;
    std::vector<std::string> kept_counts;  // By piece, packed.
  };

  void Adjust(std::span<const Extent> extents, int change, Counts counts);
  // Adds the counts of a segment's pieces, each so many `times`.
  absl::Status Count(const SegmentRefs& refs, std::span<const uint64_t> times,
                     int threads);
  absl::Status CountChanges(int threads);
  absl::Status Recount(uint64_t content_bytes, int threads);

  const FrameSource frames_;
  DamagedSegments& damaged_;
  SegmentCache segments_;
  std::map<SegmentId, SegmentRefs> refs_;
  SegmentId next_segment_;
  ByteCounts counts_;
  ByteCounts old_counts_;  // The base's, but with the holes as they are now.
};

}  // namespace tally
