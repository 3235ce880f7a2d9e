// Finds a page's rows, splits them down its tree, and writes each node.

#include <algorithm>
#include <cstring>
#include <utility>

#include "format/bits.h"
#include "format/page.h"
#include "format/page_blocks.h"
#include "format/page_codes.h"
#include "format/page_fields.h"
#include "format/page_kernels.h"
#include "format/page_tree.h"

namespace tally::format {
namespace {

// An array with room for a kernel's overshoot.
template <typename T>
T* KernelRoom(std::vector<T>& array, size_t size) {
  if (array.size() < size + kKernelSlack) array.resize(size + kKernelSlack);
  return array.data();
}

void AddLeaves(const PageTree& tree, const PageTree::Cluster& cluster,
               ByteSet& set) {
  if (cluster.is_leaf) return set.Add(cluster.byte);
  for (const bool bit : {false, true})
    AddLeaves(tree, tree.child(cluster, bit), set);
}

// Scales with the page's mean run, so that on any data a typical block comes
// out at about `block_pairs`.
uint64_t FairDelay(uint64_t block_pairs, uint32_t rows, uint32_t runs) {
  return 8 * block_pairs * block_pairs * rows / runs;
}

// Returns their ones.
[[gnu::always_inline]] inline uint32_t PutPairs(const PairCode& code,
                                                NodePairs pairs,
                                                const uint8_t* tokens,
                                                uint32_t begin, uint32_t end,
                                                UncheckedBitWriter& to) {
  UncheckedBitWriter out = to;  // A copy can stay in registers.
  uint32_t ones = 0;
  for (size_t i = begin; i < end; ++i) {
    const Pair pair = pairs[i];
    PutPair(code, tokens[i], pair, out);
    ones += pair.ones;
  }
  to = out;
  return ones;
}

}  // namespace

// Until the last moment the end marker passes for the byte 0, which its rows
// hold. If the page has both, they become the two leaves of one more node.
class PageEncoder::Scratch {
 public:
  Scratch(uint32_t page_runs, uint32_t block_pairs)
      : page_runs_(std::clamp(page_runs, 1U, kMaxPageRuns)),
        block_pairs_(std::clamp(block_pairs, 1U, kMaxBlockPairs)) {}

  EncodedPage Encode(std::span<const uint8_t> bytes,
                     std::span<const uint32_t> end_rows, uint32_t first_row) {
    kernels_ = &ActivePageKernels();
    bytes = bytes.subspan(first_row);
    const uint32_t runs =
        FindRuns(bytes.first(std::min<size_t>(bytes.size(), kMaxPageRows)));
    EncodedPage page;
    page.rows = edges_[runs - 1];
    page_bytes_ = bytes.first(page.rows);
    first_row_ = first_row;
    end_rows_ = {std::lower_bound(end_rows.begin(), end_rows.end(), first_row),
                 std::lower_bound(end_rows.begin(), end_rows.end(),
                                  first_row + page.rows)};
    fair_delay_ = FairDelay(block_pairs_, page.rows, runs);

    CountRuns(runs, page.counts);
    tree_.Choose({heads_.data(), runs}, page.counts);
    page.counts[kEndMarker] = end_rows_.size();
    page.counts[0] -= end_rows_.size();
    zero_bytes_ = page.counts[0];
    const bool ascii = std::all_of(&page.counts[128], &page.counts[256],
                                   [](uint32_t count) { return count == 0; });
    byte_bits_ = ascii ? 7 : 8;
    page.payload = PutPage();
    return page;
  }

 private:
  // Leaves the end of each run in edges_, and returns how many there are.
  uint32_t FindRuns(std::span<const uint8_t> bytes) {
    constexpr uint32_t kBatchWords = 16;
    uint32_t* const ends = KernelRoom(edges_, page_runs_ + 64 * kBatchWords);
    uint32_t runs = 0;
    uint32_t row = 0;
    for (; runs < page_runs_ && row + 64 * kBatchWords < bytes.size();
         row += 64 * kBatchWords) {
      std::array<uint64_t, kBatchWords> changes;
      for (uint32_t i = 0; i < kBatchWords; ++i) {
        changes[i] = kernels_->changes(&bytes[row + 64 * i]);
      }
      runs += kernels_->positions(changes.data(), kBatchWords, row + 1,
                                  ends + runs);
    }
    for (; runs < page_runs_ && row < bytes.size(); ++row) {
      ends[runs] = row + 1;
      runs += row + 1 == bytes.size() || bytes[row] != bytes[row + 1];
    }
    return std::min(runs, page_runs_);
  }

  void CountRuns(uint32_t runs, SymbolCounts& counts) {
    uint8_t* const heads = KernelRoom(heads_, runs);
    const uint8_t* const bytes = page_bytes_.data();
    uint32_t begin = 0;
    for (uint32_t i = 0; const uint32_t end : std::span(edges_).first(runs)) {
      const uint8_t byte = bytes[begin];
      heads[i++] = byte;
      counts[byte] += end - begin;
      begin = end;
    }
  }

  std::string_view PutPage() {
    tree_bits_.Clear();
    body_.Clear();
    node_count_ = 0;
    const uint32_t rows = page_bytes_.size();
    std::memcpy(KernelRoom(stack_, rows), page_bytes_.data(), rows);
    KernelRoom(ones_, rows);
    KernelRoom(bits_, rows / 64);
    PutBranch(tree_.root(), 0);

    payload_.Clear();
    PutNumber(node_count_, kNodeCountOrder, payload_);
    payload_.Put(byte_bits_ - 7, 1);
    payload_.Append(tree_bits_);
    payload_.Append(body_);
    return payload_.bytes();
  }

  // The branch's bytes are on top of the stack, from `offset` on.
  void PutBranch(const PageTree::Cluster& node, size_t offset) {
    if (node.is_leaf) return PutByte(node.byte);
    const PageTree::Cluster& left = tree_.child(node, false);
    const PageTree::Cluster& right = tree_.child(node, true);
    ByteSet set;
    AddLeaves(tree_, right, set);
    uint8_t* const bytes = KernelRoom(stack_, offset + node.rows) + offset;
    kernels_->split(bytes, node.rows, set, bits_.data(), bytes, ones_.data());
    const uint32_t ones = PutNode(node.rows);
    // Child 0 comes first, so its bytes go on top.
    const uint32_t zeros = node.rows - ones;
    if (!left.is_leaf) std::memmove(bytes + ones, bytes, zeros);
    if (!right.is_leaf) std::memcpy(bytes, ones_.data(), ones);
    PutBranch(left, offset + ones);
    PutBranch(right, offset);
  }

  void PutByte(uint8_t byte) {
    if (byte != 0 || end_rows_.empty()) return PutLeaf(byte);
    if (zero_bytes_ == 0) return PutLeaf(kEndMarker);
    const bool mostly_ends = end_rows_.size() > zero_bytes_;
    PutEndMarkerNode(mostly_ends);
    PutLeaf(mostly_ends ? kEndMarker : 0);
    PutLeaf(mostly_ends ? 0 : kEndMarker);
  }

  void PutLeaf(Symbol symbol) {
    const uint8_t byte = symbol == kEndMarker ? 0 : symbol;
    tree_bits_.Put(byte << 1, 1 + byte_bits_);
    if (byte == 0) tree_bits_.Put(symbol == kEndMarker, 1);
  }

  void PutEndMarkerNode(bool mostly_ends) {
    const uint32_t rows = zero_bytes_ + end_rows_.size();
    std::fill_n(bits_.begin(), rows / 64 + 1, mostly_ends ? UINT64_MAX : 0);
    const uint8_t* passed = page_bytes_.data();
    uint32_t rank = 0;
    for (const uint32_t row : end_rows_) {
      const uint8_t* const next = &page_bytes_[row - first_row_];
      rank += std::count(passed, next, 0);
      passed = next;
      bits_[rank / 64] ^= uint64_t{1} << rank % 64;
    }
    PutNode(rows);
  }

  // The pairs of the first `rows` of bits_, which it overwrites.
  NodePairs FindPairs(uint32_t rows) {
    const uint32_t words = rows / 64 + 1;
    bits_[words - 1] = LowBits(bits_[words - 1], rows % 64);
    uint32_t changes = 0;
    WithActiveIsa([&] {
      uint64_t before = 0;
      for (uint64_t& word : std::span(bits_).first(words)) {
        word ^= word << 1 | std::exchange(before, word >> 63);
        changes += std::popcount(word);
      }
    });
    uint32_t* const edges = KernelRoom(edges_, changes + 3);
    edges[0] = 0;
    uint32_t count = 1 + kernels_->positions(bits_.data(), words, 1, edges + 1);
    if (edges[count - 1] != rows + 1) {
      edges[count] = edges[count + 1] = rows + 1;
      count += 2;
    }
    return {{edges, count}};
  }

  // Writes the node whose bits are in bits_. Returns its ones.
  uint32_t PutNode(uint32_t rows) {
    const NodePairs pairs = FindPairs(rows);
    planner_.Plan(pairs, block_pairs_, fair_delay_);
    blocks_.Clear();
    entries_.clear();
    uint32_t ones = 0;
    for (uint32_t begin = 0; const BlockPlan& block : planner_.blocks()) {
      entries_.push_back(PutBlock(pairs, begin, block));
      ones += entries_.back().totals.ones;
      begin = block.end;
    }

    const uint32_t cuts = entries_.size() - 1;
    const EntryShape shape = ShapeFor(std::span(entries_).first(cuts));
    ++node_count_;
    tree_bits_.Put(1, 1);
    tree_bits_.Put(ones, NodeOnesBits(rows));
    PutNumber(cuts, 0, tree_bits_);
    PutNumber(blocks_.size(), NodeSizeOrder(ones, cuts), tree_bits_);
    if (cuts != 0) tree_bits_.Put(PackShape(shape), kEntryShapeBits);
    for (uint32_t i = 0; i < cuts; ++i) PutEntry(entries_[i], shape, body_);
    body_.Put(entries_.back().code, kCodeIndexBits);
    body_.Append(blocks_);
    return ones;
  }

  Entry PutBlock(NodePairs pairs, uint32_t begin, BlockPlan block) {
    const uint64_t start = blocks_.size();
    const uint32_t last = block.end - 1;
    uint32_t ones = pairs[last].ones;
    blocks_.Append((last - begin) * kMaxPairBits, [&](UncheckedBitWriter& out) {
      ones += WithActiveIsa([&] {
        return PutPairs(kPairCodes[block.code], pairs, planner_.tokens(), begin,
                        last, out);
      });
    });
    const uint32_t rows = pairs.edges[2 * block.end] - pairs.edges[2 * begin];
    return {block.code,
            static_cast<uint32_t>(blocks_.size() - start),
            {rows - ones, ones}};
  }

  static constexpr uint32_t kMaxPageRuns = 1 << 18;

  const uint32_t page_runs_;
  const uint32_t block_pairs_;
  const PageKernels* kernels_ = nullptr;

  // The page in hand.
  std::span<const uint8_t> page_bytes_;
  std::span<const uint32_t> end_rows_;
  uint32_t first_row_ = 0;
  uint32_t zero_bytes_ = 0;
  uint32_t byte_bits_ = 0;
  uint64_t fair_delay_ = 0;
  PageTree tree_;
  uint32_t node_count_ = 0;
  BitBuffer tree_bits_;
  BitBuffer body_;
  BitBuffer payload_;

  BlockPlanner planner_;
  std::vector<Entry> entries_;  // Of the node in hand.
  BitBuffer blocks_;
  std::vector<uint32_t> edges_;
  std::vector<uint8_t> heads_;
  std::vector<uint8_t> stack_;  // The bytes of the branches yet to be written.
  std::vector<uint8_t> ones_;
  std::vector<uint64_t> bits_;
};

PageEncoder::PageEncoder(uint32_t page_runs, uint32_t block_pairs)
    : scratch_(std::make_unique<Scratch>(page_runs, block_pairs)) {}

PageEncoder::~PageEncoder() = default;

EncodedPage PageEncoder::Encode(std::span<const uint8_t> bytes,
                                std::span<const uint32_t> end_rows,
                                uint32_t first_row) {
  return scratch_->Encode(bytes, end_rows, first_row);
}

}  // namespace tally::format
