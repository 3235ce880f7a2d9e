#include "lib/index/segment/bwt/page_sweep.h"

#include <algorithm>

namespace tally {

using format::TaggedRow;

bool PageSweep::RankBelow(format::Branch branch, std::span<TaggedRow> rows,
                          uint32_t offset, TaggedRow* scratch,
                          std::vector<SymbolSpan>& spans) const {
  while (!branch.is_leaf()) {
    const uint32_t node = branch.node();
    const PlainNode* const plain = PlainOf(node);
    uint32_t zeros = 0;
    if (!(plain ? plain->SplitRows(rows, scratch, zeros)
                : NoteDecoded(node,
                              page_.SplitRows(node, rows, scratch, zeros)))) {
      return false;
    }
    const bool any_ones = zeros < rows.size();
    branch = page_.child(node, any_ones);
    if (!any_ones || zeros == 0) continue;
    if (!RankBelow(page_.child(node, false), rows.first(zeros), offset, scratch,
                   spans)) {
      return false;
    }
    rows = rows.subspan(zeros);
    offset += zeros;
  }
  spans.push_back(
      {branch.symbol(), offset, static_cast<uint32_t>(rows.size())});
  return true;
}

uint32_t PageSweep::SelectBelow(format::Branch branch, const TaggedRow* ranks,
                                std::span<const SymbolSpan> spans,
                                TaggedRow* out, TaggedRow* scratch) const {
  if (branch.is_leaf()) {
    if (spans.size() != 1) return 0;
    for (uint32_t i = 0; i < spans[0].size; ++i)
      out[i] = ranks[spans[0].begin + i];
    return spans[0].size;
  }
  const uint32_t node = branch.node();
  // This arrives while the nodes below are worked on.
  const PlainNode* const plain = PlainOf(node);
  plain != nullptr ? plain->PrefetchCounts() : page_.PrefetchNode(node);
  const auto split = std::ranges::find_if(spans, [&](const SymbolSpan& span) {
    return page_.BitOf(span.symbol, node);
  });
  const std::span<const SymbolSpan> sides[] = {{spans.begin(), split},
                                               {split, spans.end()}};
  uint32_t counts[] = {0, 0};
  for (const bool bit : {false, true}) {
    if (sides[bit].empty()) continue;
    counts[bit] = SelectBelow(page_.child(node, bit), ranks, sides[bit],
                              scratch + counts[0], out);
    if (counts[bit] == 0) return 0;
  }
  const std::span zeros(scratch, counts[0]);
  const std::span ones(scratch + counts[0], counts[1]);
  const bool merged =
      plain ? plain->MergeRows(zeros, ones, out)
            : NoteDecoded(node, page_.MergeRows(node, zeros, ones, out));
  return merged ? counts[0] + counts[1] : 0;
}

bool PageSweep::Select(const TaggedRow* ranks, std::span<SymbolSpan> spans,
                       TaggedRow* out, TaggedRow* scratch) const {
  const auto leaf_of = [&](const SymbolSpan& span) {
    return page_.leaf_number(span.symbol);
  };
  if (spans.size() > 1) std::ranges::sort(spans, {}, leaf_of);
  return leaf_of(spans[0]) != 0 &&
         SelectBelow(page_.root(), ranks, spans, out, scratch) > 0;
}

}  // namespace tally
