// Gathers pieces into segments, and builds those on other threads.

#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>

#include "format/member.h"
#include "lib/index/segment/layout.h"
#include "lib/store/write/appender.h"
#include "lib/store/write/cutter.h"
#include "lib/store/write/damaged_segments.h"
#include "lib/store/write/meter.h"
#include "lib/store/write/piece_index.h"
#include "lib/store/write/piece_kind.h"
#include "lib/store/write/ref_counts.h"
#include "lib/support/base/parallel.h"

namespace tally {

// A segment may run an eighth over its size, so that an input divides evenly.
uint32_t SegmentCapacity(const Layout& layout);

// `layout`, with smaller segments if `memory` cannot build one.
Layout FitToMemory(Layout layout, uint64_t memory);

// Which segment a piece joins never depends on the threads or on timing.
class PieceStore {
 public:
  // With `read_back`, it also shares pieces with the segments that it closed.
  PieceStore(Appender& appender, PieceRefCounts& ref_counts,
             DamagedSegments& damaged, Meter& meter, const format::Commit& base,
             const Layout& layout, const Resources& resources, bool read_back);
  ~PieceStore();

  absl::Status BeginBatch(uint64_t bytes);

  // Keeps Put from finding the pieces of an old segment. Only before any Put.
  void Retire(SegmentId id) { index_.DropOld(id); }

  // Stores the cut's bytes, whose counts are given, unless an equal piece is
  // found. `members` are those that the cut belongs to.
  absl::StatusOr<PieceId> Put(const Cut& cut, const ByteCounts& counts,
                              std::span<const Member> members);

  // Returns once every piece is in the file.
  absl::Status Flush();

 private:
  class OpenSegment;

  absl::Status Close(std::shared_ptr<OpenSegment>& open);
  absl::Status CloseAll();
  absl::Status MakeRoomFor(uint32_t bytes);

  Appender& appender_;
  PieceRefCounts& ref_counts_;
  Meter& meter_;
  const Layout layout_;
  const bool read_back_;
  uint32_t target_bytes_;
  PieceIndex index_;
  std::array<std::shared_ptr<OpenSegment>, kPieceKinds> open_;  // By kind.
  Pipeline pipeline_;
};

}  // namespace tally
