// Finds a page's rows, splits them down its tree, and writes each node.

#include <algorithm>
#include <cstring>

#include "format/bits.h"
#include "format/page.h"
#include "format/page_fields.h"
#include "format/page_kernels.h"
#include "format/page_node.h"
#include "format/page_tree.h"

namespace tally::format {
namespace {

// Bounds the scratch memory, and keeps every number within its field.
constexpr uint32_t kMaxPageRuns = 1 << 18;

void AddLeaves(const PageTree& tree, const PageTree::Cluster& cluster,
               ByteSet& set) {
  if (cluster.is_leaf) return set.Add(cluster.byte);
  for (const bool bit : {false, true}) {
    AddLeaves(tree, tree.child(cluster, bit), set);
  }
}

}  // namespace

// Until the last moment the end marker passes for the byte 0, which its rows
// hold. If the page has both, they become the two leaves of one more node.
class PageEncoder::Scratch {
 public:
  Scratch(uint32_t page_runs, uint32_t block_pairs)
      : page_runs_(std::clamp(page_runs, 1U, kMaxPageRuns)),
        node_encoder_(block_pairs) {}

  EncodedPage Encode(std::span<const uint8_t> bytes,
                     std::span<const uint32_t> end_rows, uint32_t first_row) {
    kernels_ = &ActivePageKernels();
    bytes = bytes.subspan(first_row);
    const uint32_t runs =
        FindRuns(bytes.first(std::min<size_t>(bytes.size(), kMaxPageRows)));
    EncodedPage page;
    page.rows = run_ends_[runs - 1];
    page_bytes_ = bytes.first(page.rows);
    first_row_ = first_row;
    end_rows_ = {std::lower_bound(end_rows.begin(), end_rows.end(), first_row),
                 std::lower_bound(end_rows.begin(), end_rows.end(),
                                  first_row + page.rows)};
    node_encoder_.StartPage(page.rows, runs);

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
  // Leaves the end of each run in run_ends_, and returns how many there are.
  uint32_t FindRuns(std::span<const uint8_t> bytes) {
    constexpr uint32_t kBatchWords = 16;
    uint32_t* const ends = KernelRoom(run_ends_, page_runs_ + 64 * kBatchWords);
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
    for (uint32_t i = 0;
         const uint32_t end : std::span(run_ends_).first(runs)) {
      const uint8_t byte = bytes[begin];
      heads[i++] = byte;
      counts[byte] += end - begin;
      begin = end;
    }
  }

  std::string_view PutPage() {
    tree_bits_.Clear();
    bodies_.Clear();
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
    payload_.Append(bodies_);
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
    PutNode(node.rows);
    // Child 0 comes first, so its bytes go on top.
    if (!left.is_leaf) std::memmove(bytes + right.rows, bytes, left.rows);
    if (!right.is_leaf) std::memcpy(bytes, ones_.data(), right.rows);
    PutBranch(left, offset + right.rows);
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

  // Its bits are in bits_.
  void PutNode(uint32_t rows) {
    ++node_count_;
    tree_bits_.Put(1, 1);
    node_encoder_.Put(bits_.data(), rows, tree_bits_, bodies_);
  }

  const uint32_t page_runs_;
  NodeEncoder node_encoder_;
  const PageKernels* kernels_ = nullptr;

  // The page in hand.
  std::span<const uint8_t> page_bytes_;
  std::span<const uint32_t> end_rows_;
  uint32_t first_row_ = 0;
  uint32_t zero_bytes_ = 0;
  uint32_t byte_bits_ = 0;
  PageTree tree_;
  uint32_t node_count_ = 0;
  BitBuffer tree_bits_;
  BitBuffer bodies_;
  BitBuffer payload_;

  std::vector<uint32_t> run_ends_;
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
