// Short reads of pieces that a search could not foresee.

#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string_view>

#include "format/member.h"
#include "format/status.h"
#include "lib/index/segment/decode_account.h"
#include "lib/index/segment/segment.h"
#include "lib/search/grep/job.h"
#include "lib/search/grep/piece_texts.h"

namespace tally {

// A short read costs as much as decoding many kilobytes in bulk, and a sparse
// member may need thousands. So once a segment has had many, it reads the
// neighbouring pieces whole and keeps them. For use from one thread at a time.
class RangeReader {
 public:
  explicit RangeReader(const SearchJob& job) : job_(job) {}

  // Says what the current task has fetched, which need not be read again, and
  // its threads. `fetched` must last through the reads that follow.
  void Use(const SegmentTexts& fetched, int threads) {
    fetched_ = &fetched;
    threads_ = threads;
  }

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

  std::optional<std::string_view> FindKept(PieceId piece) const;
  std::optional<std::string_view> FindFetched(PieceId piece) const;
  // Keeps `piece` and as many of its neighbours as fit.
  absl::Status ReadAround(const Segment& segment, PieceId piece);

  const SearchJob& job_;
  const SegmentTexts* fetched_ = nullptr;
  int threads_ = 1;
  std::map<SegmentId, DecodeAccount> accounts_;
  std::set<SegmentId> damaged_;
  std::map<SegmentId, Run> kept_;
  uint64_t kept_bytes_ = 0;
  Texts last_;
};

}  // namespace tally
