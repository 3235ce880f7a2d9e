// Rank and select for many rows of a page at once: one pass over each node that
// they reach, which decodes only the blocks that hold them.

#include <algorithm>

#include "format/page.h"
#include "format/page_entries.h"
#include "format/page_kernels.h"

namespace tally::format {

// A node's totals count its leading zero, so its row r is at r + 1.
class Page::Batch {
 public:
  explicit Batch(const Page& page) : page_(page) {}

  // The rows lie at `offset` in the caller's array.
  bool Rank(Branch branch, std::span<TaggedRow> rows, uint32_t offset,
            TaggedRow* scratch, std::vector<SymbolSpan>& spans) const {
    while (!branch.is_leaf()) {
      const Node& node = page_.nodes_[branch.node()];
      uint32_t zeros = 0;
      if (!WithActiveIsa([&] { return Split(node, rows, scratch, zeros); })) {
        return false;
      }
      if (zeros == rows.size()) {
        branch = node.children[0];
        continue;
      }
      if (zeros > 0 &&
          !Rank(node.children[0], rows.first(zeros), offset, scratch, spans)) {
        return false;
      }
      branch = node.children[1];
      rows = rows.subspan(zeros);
      offset += zeros;
    }
    spans.push_back(
        {branch.symbol(), offset, static_cast<uint32_t>(rows.size())});
    return true;
  }

  // `spans` are in the order of their leaves, all of which are below `branch`.
  // Gives the number of rows written to `out`, or 0 on a forgery.
  uint32_t Select(Branch branch, const TaggedRow* ranks,
                  std::span<const SymbolSpan> spans, TaggedRow* out,
                  TaggedRow* scratch) const {
    if (branch.is_leaf()) {
      if (spans.size() != 1) return 0;
      std::copy_n(ranks + spans[0].begin, spans[0].size, out);
      return spans[0].size;
    }
    const Node& node = page_.nodes_[branch.node()];
    Blocks::PrefetchEntries(page_, node);
    const auto ones = std::ranges::find_if(spans, [&](const SymbolSpan& span) {
      return page_.BitOf(span.symbol, node);
    });
    const std::span<const SymbolSpan> sides[] = {{spans.begin(), ones},
                                                 {ones, spans.end()}};
    uint32_t counts[] = {0, 0};
    for (const bool bit : {false, true}) {
      if (sides[bit].empty()) continue;
      counts[bit] = Select(node.children[bit], ranks, sides[bit],
                           scratch + counts[0], out);
      if (counts[bit] == 0) return 0;
    }
    const bool merged = WithActiveIsa([&] {
      return Merge(node, {scratch, counts[0]}, {scratch + counts[0], counts[1]},
                   out);
    });
    return merged ? counts[0] + counts[1] : 0;
  }

 private:
  // Calls take(totals, ones) for each pair whose totals at its end are
  // `wanted`, until it returns false. Fails if the node ends first.
  template <typename Wanted, typename Take>
  [[gnu::always_inline]] bool VisitPairs(const Node& node, const Wanted& wanted,
                                         const Take& take) const {
    Blocks blocks(page_, node);
    do {
      const Pair end = blocks.after();
      if (!wanted(end)) continue;
      PairReader in = blocks.Open();
      Pair totals = blocks.before();
      bool more = true;
      while (more && in.more()) {
        const Pair pair = in.Next();
        totals = {totals.zeros + pair.zeros, totals.ones + pair.ones};
        if (!wanted(totals)) continue;
        if (!take(totals, pair.ones)) return true;
        more = wanted(end);
      }
      if (more && !take(end, end.ones - totals.ones)) return true;
    } while (blocks.Next());
    return false;
  }

  // Sends each row to its place in a child: those of child 0 come first.
  [[gnu::always_inline]] bool Split(const Node& node, std::span<TaggedRow> rows,
                                    TaggedRow* scratch, uint32_t& zeros) const {
    const TaggedRow* next = rows.data();
    const TaggedRow* const end = next + rows.size();
    TaggedRow* to_zeros = rows.data();
    TaggedRow* to_ones = scratch;
    uint32_t place = next->row + 1;
    const bool whole = VisitPairs(
        node, [&](Pair totals) { return totals.zeros + totals.ones > place; },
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
    std::copy(scratch, to_ones, to_zeros);
    return whole;
  }

  // The inverse of Split.
  [[gnu::always_inline]] bool Merge(const Node& node,
                                    std::span<const TaggedRow> zeros,
                                    std::span<const TaggedRow> ones,
                                    TaggedRow* out) const {
    constexpr uint32_t kNone = UINT32_MAX;
    auto zero = zeros.begin();
    auto one = ones.begin();
    uint32_t zero_rank = zeros.empty() ? kNone : zero->row + 1;
    uint32_t one_rank = ones.empty() ? kNone : one->row;
    return VisitPairs(
        node,
        [&](Pair totals) {
          return (totals.zeros > zero_rank) | (totals.ones > one_rank);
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
  }

  const Page& page_;
};

bool Page::RankAll(std::span<TaggedRow> rows, TaggedRow* scratch,
                   std::vector<SymbolSpan>& spans) const {
  return rows.empty() || Batch(*this).Rank(root_, rows, 0, scratch, spans);
}

bool Page::SelectAll(const TaggedRow* ranks, std::span<SymbolSpan> spans,
                     TaggedRow* out, TaggedRow* scratch) const {
  if (spans.empty()) return true;
  const auto leaf_of = [&](const SymbolSpan& span) {
    return leaf_numbers_[span.symbol];
  };
  std::ranges::sort(spans, {}, leaf_of);
  return leaf_of(spans[0]) != 0 &&
         Batch(*this).Select(root_, ranks, spans, out, scratch) > 0;
}

}  // namespace tally::format
