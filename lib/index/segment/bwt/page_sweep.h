// Many rows through one page's wavelet tree together.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "format/page.h"
#include "lib/index/segment/bwt/plain_nodes.h"

namespace tally {

// The part of an array of rows that belongs to one symbol.
struct SymbolSpan {
  format::Symbol symbol = 0;
  uint32_t begin = 0;
  uint32_t size = 0;
};

// In both calls `scratch` has room for all the rows, of which there is at least
// one. Both return false if the page is found to be forged.
class PageSweep {
 public:
  // `plain` may be null.
  PageSweep(const format::Page& page, uint32_t number, PlainNodes* plain)
      : page_(page),
        plain_(plain),
        entries_(plain ? plain->EntriesOf(number, page) : nullptr) {}

  // Groups the ascending `rows` by symbol, turns each into its rank, and
  // appends the groups to `spans`.
  bool Rank(std::span<format::TaggedRow> rows, format::TaggedRow* scratch,
            std::vector<SymbolSpan>& spans) const {
    return RankBelow(page_.root(), rows, 0, scratch, spans);
  }

  // Each of `spans` is a different symbol's ascending ranks in `ranks`. Writes
  // the rows of them all to `out`, ascending. Reorders `spans`.
  bool Select(const format::TaggedRow* ranks, std::span<SymbolSpan> spans,
              format::TaggedRow* out, format::TaggedRow* scratch) const;

 private:
  // The rows lie at `offset` in the caller's array.
  bool RankBelow(format::Branch branch, std::span<format::TaggedRow> rows,
                 uint32_t offset, format::TaggedRow* scratch,
                 std::vector<SymbolSpan>& spans) const;
  // `spans` are in the order of their leaves. Gives the number of rows written,
  // or 0 on a forgery.
  uint32_t SelectBelow(format::Branch branch, const format::TaggedRow* ranks,
                       std::span<const SymbolSpan> spans,
                       format::TaggedRow* out,
                       format::TaggedRow* scratch) const;

  const PlainNode* PlainOf(uint32_t node) const {
    return entries_ != nullptr ? entries_[node].plain() : nullptr;
  }
  // Takes what a call on a coded node returned.
  bool NoteDecoded(uint32_t node, uint32_t bits) const {
    if (plain_ != nullptr)
      plain_->NoteDecoded(page_, node, bits, entries_[node]);
    return bits > 0;
  }

  const format::Page& page_;
  PlainNodes* const plain_;
  PlainNodes::Entry* const entries_;
};

}  // namespace tally
