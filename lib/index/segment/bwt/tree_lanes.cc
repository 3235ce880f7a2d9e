// A branch on a lane's bits could not be predicted, so these loops use masks.

#include "lib/index/segment/bwt/tree_lanes.h"

#include <algorithm>
#include <span>

#include "format/page_kernels.h"

namespace tally {

template <typename Limit, typename Start>
[[gnu::always_inline]] inline const SweepNode* TreeLanes::Divide(
    const Limit& limit, const Start& start) {
  PlainLane* plain = plain_.data();
  TreeLane* coded = coded_.data();
  for (const TreeLane lane : std::span(lanes_).first(size_)) {
    if (lane.place >= limit(lane)) [[unlikely]] {
      return lane.node;
    }
    if (const auto* blocks =
            lane.node->blocks.load(std::memory_order_acquire)) {
      const PlainBits bits(blocks, lane.node->rows);
      *plain++ = {lane, bits, start(lane, bits)};
    } else {
      *coded++ = lane;
    }
  }
  plain_count_ = plain - plain_.data();
  coded_count_ = coded - coded_.data();
  return nullptr;
}

absl::Status TreeLanes::QueryCoded(
    void (*answer)(std::span<format::NodeQuery>)) {
  uint32_t count = 0;
  for (uint32_t begin = 0, end = 0; begin < coded_count_; begin = end) {
    const TreeLane first = coded_[begin];
    do {
      places_[end] = coded_[end].place;
    } while (++end < coded_count_ && coded_[end].node == first.node &&
             coded_[end].bit() == first.bit() &&
             coded_[end].place >= places_[end - 1]);
    queries_[count++] = {.page = coded_pages_[first.node->page],
                         .places = {&places_[begin], end - begin},
                         .node = first.node->number,
                         .bit = first.bit() != 0};
  }
  answer({queries_.data(), count});
  for (const format::NodeQuery& query : std::span(queries_).first(count)) {
    SweepNode& node = *coded_[query.places.data() - places_.data()].node;
    if (query.decoded_bits == 0) return pages_.Miscounted(node.page);
    trees_.NoteDecoded(*query.page, node, query.decoded_bits);
  }
  return absl::OkStatus();
}

absl::Status TreeLanes::Descend(format::SymbolRank* found) {
  if (const SweepNode* forged = Divide(
          [](TreeLane lane) { return lane.node->rows; },
          [](TreeLane lane, PlainBits bits) {
            __builtin_prefetch(&bits.block(lane.place / RankBlock::kBits));
            return lane.place / RankBlock::kBits;
          })) {
    return pages_.Miscounted(forged->page);
  }
  RETURN_IF_ERROR(QueryCoded(format::Page::RankEach));
  format::WithActiveIsa([this, found] {
    // A stable partition by bit keeps each node's lanes together and in order.
    TreeLane* const lanes = lanes_.data();
    size_t zeros = 0;
    size_t ones = kLanes;
    const auto follow = [&](TreeLane lane, uint32_t bit, uint32_t row) {
      const int child = lane.node->children[bit];
      const uint32_t inside = child > 0;
      found[lane.index()] = {static_cast<format::Symbol>(-child), row};
      SweepNode* const next = lane.node + (child & -static_cast<int>(inside));
      __builtin_prefetch(next);
      lanes[zeros ^ ((zeros ^ ones) & -size_t{bit})] = {next, row, lane.key};
      zeros += inside & ~bit;
      ones += inside & bit;
    };
    for (const auto& [lane, bits, block] :
         std::span(plain_).first(plain_count_)) {
      const uint32_t within = lane.place - block * RankBlock::kBits;
      const uint32_t bit = bits.block(block).bit(within);
      const uint32_t rank = bits.block(block).Rank(within);
      follow(lane, bit, rank + ((lane.place - 2 * rank) & (bit - 1)));
    }
    for (uint32_t i = 0, count = coded_count_; i < count; ++i) {
      follow(coded_[i], places_[i] % 2, places_[i] / 2);
    }
    size_ = std::copy(lanes + kLanes, lanes + ones, lanes + zeros) - lanes;
  });
  return absl::OkStatus();
}

absl::Status TreeLanes::Ascend(uint32_t* rows) {
  if (const SweepNode* forged = Divide(
          [](TreeLane lane) { return lane.node->count(lane.bit()); },
          [](TreeLane lane, PlainBits bits) {
            return bits.FindSample(lane.bit(), lane.place, lane.node->shifts);
          })) {
    return pages_.Miscounted(forged->page);
  }
  RETURN_IF_ERROR(QueryCoded(format::Page::SelectEach));
  format::WithActiveIsa([this, rows] {
    const std::span plain = std::span(plain_).first(plain_count_);
    for (auto& [lane, bits, found] : plain) found = bits.FindWindow(found);
    for (auto& [lane, bits, found] : plain) {
      found = bits.FindBlock(lane.bit(), lane.place, found);
    }
    TreeLane* next = lanes_.data();
    const auto follow = [&](TreeLane lane, uint32_t row) {
      const uint32_t parent = lane.node->parent;
      rows[lane.index()] = row;
      __builtin_prefetch(lane.node - parent / 2);
      *next = {lane.node - parent / 2, row, 2 * lane.index() + parent % 2};
      next += parent != 0;
    };
    for (const auto& [lane, bits, block] : plain) {
      follow(lane, bits.Select(lane.bit(), lane.place, block));
    }
    for (uint32_t i = 0, count = coded_count_; i < count; ++i) {
      follow(coded_[i], places_[i]);
    }
    size_ = next - lanes_.data();
  });
  return absl::OkStatus();
}

}  // namespace tally
