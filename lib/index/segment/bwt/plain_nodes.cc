#include "lib/index/segment/bwt/plain_nodes.h"

#include <algorithm>

#include "format/page_kernels.h"

namespace tally {
namespace {

using format::TaggedRow;

uint32_t BitBlocksFor(uint32_t rows) { return rows / RankBlock::kBits + 1; }

// What expanding a node costs, in coded bits decoded.
double ExpansionBits(const format::Page& page, uint32_t node) {
  constexpr double kRowsPerBit = 5;
  constexpr double kSetUpBits = 1000;
  return page.node_coded_bits(node) + page.node_rows(node) / kRowsPerBit +
         kSetUpBits;
}

}  // namespace

size_t PlainNode::BlocksFor(uint32_t rows) {
  const size_t blocks = BitBlocksFor(rows);
  return blocks + (blocks * sizeof(uint32_t) - 1) / sizeof(RankBlock) + 1;
}

bool PlainNode::Expand(const format::Page& page, uint32_t node,
                       RankBlock* room) {
  rows_ = page.node_rows(node);
  ones_ = page.node_ones(node);
  const uint32_t blocks = BitBlocksFor(rows_);
  thread_local std::vector<uint64_t> words;
  words.resize(std::max<size_t>(words.size(), blocks * RankBlock::kWords));
  if (!page.NodeBits(node, {words.data(), rows_ / 64 + 1}).ok()) return false;
  auto* const ones_before = reinterpret_cast<uint32_t*>(room + blocks);
  format::WithActiveIsa([&, bits = words.data()] {
    for (uint32_t i = 0, ones = 0; i < blocks; ++i) {
      ones_before[i] = ones;
      room[i].Assign(std::span<const uint64_t, RankBlock::kWords>(
                         bits + i * RankBlock::kWords, RankBlock::kWords),
                     ones);
    }
  });
  blocks_ = room;
  ones_before_ = ones_before;
  return true;
}

bool PlainNode::SplitRows(std::span<TaggedRow> rows, TaggedRow* scratch,
                          uint32_t& zeros) const {
  return format::WithActiveIsa(
      [blocks = blocks_, end = rows_, rows, scratch, &zeros] {
        TaggedRow* to_zeros = rows.data();
        TaggedRow* to_ones = scratch;
        for (const TaggedRow item : rows) {
          __builtin_prefetch(blocks + item.row / RankBlock::kBits);
        }
        for (const auto [row, tag] : rows) {
          if (row >= end) return false;
          const RankBlock& block = blocks[row / RankBlock::kBits];
          const uint32_t bit = block.bit(row % RankBlock::kBits);
          const uint32_t ones = block.Rank(row % RankBlock::kBits);
          *to_zeros = {row - ones, tag};
          *to_ones = {ones, tag};
          to_zeros += 1 - bit;
          to_ones += bit;
        }
        zeros = to_zeros - rows.data();
        for (const TaggedRow* one = scratch; one < to_ones;)
          *to_zeros++ = *one++;
        return true;
      });
}

void PlainNode::PrefetchCounts() const {
  constexpr uint32_t kCountsPerCacheLine = 16;
  constexpr uint32_t kMostCacheLines = 8;
  const uint32_t blocks = BitBlocksFor(rows_);
  const uint32_t step = std::max(kCountsPerCacheLine, blocks / kMostCacheLines);
  for (uint32_t i = 0; i < blocks; i += step)
    __builtin_prefetch(ones_before_ + i);
}

// Every search takes the same number of turns, so none is mispredicted, and the
// searches overlap.
template <bool kBit>
bool PlainNode::SelectEach(std::span<TaggedRow> ranks,
                           TaggedRow* scratch) const {
  if (ranks.empty()) return true;
  const auto before = [ones_before = ones_before_](uint32_t block) {
    return kBit ? ones_before[block]
                : block * RankBlock::kBits - ones_before[block];
  };
  const auto search = [&](uint32_t first, uint32_t count, uint32_t rank) {
    for (; count > 1; count -= count / 2) {
      first += count / 2 & -uint32_t{before(first + count / 2) <= rank};
    }
    return first;
  };
  const uint32_t low = ranks.front().row;
  const uint32_t high = ranks.back().row;
  if (low > high || high >= (kBit ? ones_ : rows_ - ones_)) return false;
  const uint32_t all = BitBlocksFor(rows_);
  const uint32_t first = search(0, all, low);
  const uint32_t last = low == high ? first : search(first, all - first, high);
  // Ranks often lie close together, so a few share the bounds of their search.
  constexpr size_t kGroup = 16;
  uint32_t from = first;
  for (size_t begin = 0; begin < ranks.size(); begin += kGroup) {
    const size_t end = std::min(begin + kGroup, ranks.size());
    const uint32_t to = end == ranks.size()
                            ? last
                            : search(from, last - from + 1, ranks[end - 1].row);
    for (size_t i = begin; i < end; ++i) {
      scratch[i].row = search(from, to - from + 1, ranks[i].row);
      __builtin_prefetch(blocks_ + scratch[i].row);
    }
    from = to;
  }
  for (size_t i = 0; i < ranks.size(); ++i) {
    const uint32_t block = scratch[i].row;
    ranks[i].row = block * RankBlock::kBits +
                   blocks_[block].Select(kBit, ranks[i].row - before(block));
  }
  return true;
}

bool PlainNode::MergeRows(std::span<TaggedRow> zeros, std::span<TaggedRow> ones,
                          TaggedRow* out) const {
  return format::WithActiveIsa([this, zeros, ones, out]() mutable {
    if (!SelectEach<false>(zeros, out) || !SelectEach<true>(ones, out))
      return false;
    const TaggedRow* zero = zeros.data();
    const TaggedRow* one = ones.data();
    const TaggedRow* const zeros_end = zero + zeros.size();
    const TaggedRow* const ones_end = one + ones.size();
    while (zero < zeros_end && one < ones_end) {
      const bool bit = one->row < zero->row;
      *out++ = *(bit ? one : zero);
      zero += !bit;
      one += bit;
    }
    while (zero < zeros_end) *out++ = *zero++;
    while (one < ones_end) *out++ = *one++;
    return true;
  });
}

PlainNodes::Entry* PlainNodes::EntriesOf(uint32_t number,
                                         const format::Page& page) {
  const auto make = [&]() -> absl::StatusOr<std::unique_ptr<Entry[]>> {
    return std::make_unique<Entry[]>(page.node_count());
  };
  return (*pages_[number].Get(make))->get();
}

void PlainNodes::NoteDecoded(const format::Page& page, uint32_t node,
                             uint32_t bits, Entry& entry) {
  // A count that a race loses only delays the expansion.
  bits += entry.decoded_bits_.load(std::memory_order_relaxed);
  entry.decoded_bits_.store(bits, std::memory_order_relaxed);
  if (bits < share_ * ExpansionBits(page, node) ||
      entry.claimed_.exchange(true))
    return;
  const uint64_t blocks = PlainNode::BlocksFor(page.node_rows(node));
  const uint64_t first = used_blocks_.fetch_add(blocks);
  if (first + blocks > most_blocks_) return;
  const auto allocate = [&]() -> absl::StatusOr<Buffer<RankBlock>> {
    return Buffer<RankBlock>(most_blocks_);
  };
  // Each node has its own part of the buffer.
  auto* const room = const_cast<RankBlock*>((*room_.Get(allocate))->data());
  // A forged node stays coded, and its walks fail by their counts.
  entry.ready_.store(entry.plain_.Expand(page, node, room + first),
                     std::memory_order_release);
}

}  // namespace tally
