// Short reads of pieces that a search could not foresee.

#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string_view>

#include "format/member.h"
#include "format/status.h"
#include "lib/index/segment/segment.h"
#include "lib/search/grep/job.h"

namespace tally {

// A short read costs as much as decoding many kilobytes in bulk, and a sparse
// member may need thousands. So once those in a segment have cost half of what
// a bulk read would, it reads the neighbouring pieces whole and keeps them. For
// use from one thread at a time.
class RangeReader {
 public:
  explicit RangeReader(const SearchJob& job) : job_(job) {}

  void set_threads(int threads) { threads_ = threads; }

  // Bytes that lie within the extent's piece. They last until the next call.
  absl::StatusOr<std::string_view> Read(const Extent& extent, uint32_t offset,
                                        uint32_t length);

  // Frees all that it holds.
  void Clear();

 private:
  // Consecutive pieces of a segment.
  struct Run {
    uint32_t first = 0;
    Texts texts;
  };

  std::optional<std::string_view> FindKept(const Extent& extent) const;
  // Keeps `piece` and its neighbours, if that has become worthwhile.
  absl::Status ConsiderBulkRead(const Segment& segment, PieceId piece);

  const SearchJob& job_;
  int threads_ = 1;
  std::map<SegmentId, double> spent_;  // On short reads, since a bulk one.
  std::map<SegmentId, Run> kept_;
  uint64_t kept_bytes_ = 0;
  Texts last_;
};

}  // namespace tally
