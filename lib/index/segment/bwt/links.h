// The LF mapping of a whole BWT, as one link for each row.
//
// Following a link is a cache miss, and nothing else in decoding costs as much.
// So a link takes two steps at once, and the row reached tells both bytes, as
// rows are sorted by their last bytes (Kärkkäinen, Kempa and Puglisi, "Slashing
// the time for BWT inversion").

#pragma once

#include <cstdint>
#include <vector>

#include "format/status.h"
#include "lib/index/segment/bwt/pages.h"
#include "lib/index/segment/bwt/plain_bwt.h"
#include "lib/index/segment/bwt/row_index.h"
#include "lib/index/segment/ranges.h"
#include "lib/support/base/buffer.h"

namespace tally {

class Links {
 public:
  // `hits`, unless null, is a set of rows, and must outlive the links.
  static absl::StatusOr<Links> Decode(const Pages& pages, const BitSet* hits,
                                      int threads);

  // The two halves of that, for one who may do something else with the rows.
  static absl::StatusOr<PlainBwt> DecodeRows(const Pages& pages, int threads);
  static absl::StatusOr<Links> Build(const Pages& pages, PlainBwt rows,
                                     const BitSet* hits, int threads);

  // A link is a row and these flags.
  static constexpr uint32_t kRowMask = (1 << 29) - 1;
  static constexpr uint32_t kOneStep = 1 << 29;  // It reached an end row.
  static constexpr uint32_t kHitShift = 30;      // A bit for each row it left.

  // One for each row, and one for sink().
  const uint32_t* data() const { return links_.data(); }
  // An end row leads to this row after the last, which leads to itself. In a
  // line trie, a link that passes a newline leads to a row beyond it.
  uint32_t sink() const { return links_.size() - 1; }

  // The two bytes that a link to `row` passes; the last is the high one. A link
  // of one step passes only that one, and a line trie's link that passes only a
  // newline gives two.
  uint16_t BytesBefore(uint32_t row) const {
    return endings_[ranges_.Find(row)];
  }

  const BitSet* hits() const { return hits_; }

 private:
  class Builder;

  const BitSet* hits_ = nullptr;
  Buffer<uint32_t> links_;
  // The rows of a range end with the same two bytes.
  RowRanges ranges_;
  std::vector<uint16_t> endings_;
};

}  // namespace tally
