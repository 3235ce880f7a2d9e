// Rank and select for many rows of a node at once: one pass, which decodes only
// the blocks that hold them.
//
// A node's totals count its leading zero, so its row r is at r + 1.

#include <algorithm>

#include "format/page.h"
#include "format/page_entries.h"
#include "format/page_kernels.h"

namespace tally::format {

class Page::PairScan {
 public:
  // Calls take(totals, ones) for each pair whose totals at its end are
  // `wanted`, until it returns false. Gives one more than the bits that it
  // decoded, or 0 if the node ends first.
  template <typename Wanted, typename Take>
  [[gnu::always_inline]] static uint32_t Run(const Page& page, uint32_t node,
                                             const Wanted& wanted,
                                             const Take& take) {
    Blocks blocks(page, page.nodes_[node]);
    uint32_t bits = 0;
    do {
      while (!wanted(blocks.after())) {
        if (!blocks.Next()) return 0;
      }
      const Pair end = blocks.after();
      PairReader in = blocks.Open();
      Pair totals = blocks.before();
      bits -= in.position();
      for (bool more = true; more; more = wanted(end)) {
        // A loop of its own keeps the reader in registers.
        Pair pair;
        do {
          if (!in.more()) [[unlikely]] {
            pair = {0, end.ones - totals.ones};
            totals = end;
            break;
          }
          pair = in.Next();
          totals = {totals.zeros + pair.zeros, totals.ones + pair.ones};
        } while (!wanted(totals));
        if (!take(totals, pair.ones)) return bits + in.position() + 1;
      }
      bits += in.position();
    } while (blocks.Next());
    return 0;
  }
};

void Page::PrefetchNode(uint32_t node) const {
  Blocks::PrefetchEntries(*this, nodes_[node]);
}

uint32_t Page::SplitRows(uint32_t node, std::span<TaggedRow> rows,
                         TaggedRow* scratch, uint32_t& zeros) const {
  return WithActiveIsa([this, node, rows, scratch, &zeros] {
    const TaggedRow* next = rows.data();
    const TaggedRow* const end = next + rows.size();
    TaggedRow* to_zeros = rows.data();
    TaggedRow* to_ones = scratch;
    uint32_t place = next->row + 1;
    const uint32_t bits = PairScan::Run(
        *this, node,
        [&](Pair totals) { return totals.zeros + totals.ones > place; },
        [&](Pair totals, uint32_t ones) {
          const uint32_t limit = totals.zeros + totals.ones;
          do {
            const uint32_t tag = next->tag;
            const bool bit = place >= limit - ones;
            *to_zeros = {place - 1 - (totals.ones - ones), tag};
            *to_ones = {place - totals.zeros, tag};
            to_zeros += !bit;
            to_ones += bit;
            if (++next == end) return false;
            place = next->row + 1;
          } while (place < limit);
          return true;
        });
    zeros = to_zeros - rows.data();
    if (zeros == 0 && rows.size() == 1) {
      rows[0] = *scratch;  // Too common to pay for a call.
    } else {
      std::copy(scratch, to_ones, to_zeros);
    }
    return bits;
  });
}

uint32_t Page::MergeRows(uint32_t node, std::span<const TaggedRow> zeros,
                         std::span<const TaggedRow> ones,
                         TaggedRow* out) const {
  return WithActiveIsa([this, node, zeros, ones, out]() mutable {
    constexpr uint32_t kNone = UINT32_MAX;
    auto zero = zeros.begin();
    auto one = ones.begin();
    uint32_t zero_rank = zeros.empty() ? kNone : zero->row + 1;
    uint32_t one_rank = ones.empty() ? kNone : one->row;
    return PairScan::Run(
        *this, node,
        [&](Pair totals) {
          return totals.zeros > zero_rank || totals.ones > one_rank;
        },
        [&](Pair totals, uint32_t ones_in_pair) {
          while (zero_rank < totals.zeros) {
            *out++ = {zero_rank - 1 + totals.ones - ones_in_pair, zero->tag};
            zero_rank = ++zero == zeros.end() ? kNone : zero->row + 1;
          }
          while (one_rank < totals.ones) {
            *out++ = {one_rank + totals.zeros - 1, one->tag};
            one_rank = ++one == ones.end() ? kNone : one->row;
          }
          return zero != zeros.end() || one != ones.end();
        });
  });
}

}  // namespace tally::format
