// A whole trie decoded to one link for each row.
//
// Following a link is a cache miss, and nothing else in decoding costs as much.
// So a link takes two steps at once, and the row reached tells both bytes, as
// rows are sorted by their last bytes (Kärkkäinen, Kempa and Puglisi, "Slashing
// the time for BWT inversion").

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "format/status.h"
#include "lib/index/segment/bwt/pages.h"
#include "lib/index/segment/bwt/row_index.h"
#include "lib/index/segment/piece_trie/windows.h"
#include "lib/index/segment/ranges.h"
#include "lib/support/base/buffer.h"

namespace tally {

class Links {
 public:
  // `hits`, unless null, is a set of rows, and must outlive the links.
  static absl::StatusOr<Links> Decode(const Pages& pages, const BitSet* hits,
                                      int threads);

  // Writes each window at its destination in `text`. With hits, also tells
  // `found` where the walks passed them: a hit after n bytes of `text`, in
  // piece p, is n + p.
  absl::Status Extract(std::span<const PlacedWindow> windows, char* text,
                       BitSet* found, int threads) const;

 private:
  class Builder;
  class Follower;

  // A link is a row and these flags. An end row leads to a row after the last,
  // which leads to itself.
  static constexpr uint32_t kRowMask = (1 << 29) - 1;
  static constexpr uint32_t kOneStep = 1 << 29;  // It reached an end row.
  static constexpr uint32_t kHitShift = 30;      // A bit for each row it left.

  const SegmentBody* body_ = nullptr;
  const BitSet* hits_ = nullptr;
  Buffer<uint32_t> links_;
  // The rows of a range end with the same two bytes. The last is the high one.
  RowRanges ranges_;
  std::vector<uint16_t> endings_;
};

}  // namespace tally
