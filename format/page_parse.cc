// Reads a page's directory: its tree and the totals of its blocks.

#include "format/bits.h"
#include "format/page.h"
#include "format/page_codes.h"

namespace tally::format {

class Page::Parser {
 public:
  Parser(std::string_view payload, Page& page) : in_(payload), page_(page) {}

  // False if the directory is malformed.
  bool ReadDirectory(size_t payload_bits) {
    const uint32_t nodes = Number(kNodeCountOrder);
    const uint32_t blocks = Number(kBlockCountOrder);
    byte_bits_ = 7 + in_.Take(1);
    if (nodes >= kSymbols || blocks > payload_bits / kCodeIndexBits) {
      return false;
    }
    page_.nodes_.resize(nodes);
    page_.blocks_.resize(blocks + nodes);
    return ReadBranch(page_.rows_, page_.root_) && in_.ok() &&
           nodes_ == nodes && blocks_ == blocks + nodes &&
           node_bits_ <= kMaxMeanDepth * page_.rows_;
  }

  uint64_t directory_bits() const { return in_.position(); }
  uint64_t block_bits() const { return block_bits_; }

 private:
  // One that is too wide comes out as a number that every check refuses.
  uint32_t Number(uint32_t order) {
    const uint64_t bits = in_.Peek(kMaxFieldBits);
    const uint32_t excess = std::countr_zero(bits);
    if (order + excess > kMaxNumberWidth) return 1 << kMaxNumberWidth;
    const uint32_t high = excess != 0;
    const uint32_t size = order + excess - high;
    in_.Skip(excess + 1 + size);
    return high << size | LowBits(bits >> (excess + 1), size);
  }

  bool ReadBranch(uint32_t rows, Branch& branch) {
    if (in_.Take(1) == 0) return ReadLeaf(branch);
    if (nodes_ == page_.nodes_.size()) return false;
    branch = Branch::Node(nodes_);
    Node& node = page_.nodes_[nodes_++];
    node.rows = rows;
    node_bits_ += rows;
    if (!ReadBlocks(node) || node.ones == 0 || node.ones >= rows ||
        !ReadBranch(rows - node.ones, node.children[0])) {
      return false;
    }
    node.leaves_before_ones = leaves_;
    return ReadBranch(node.ones, node.children[1]);
  }

  bool ReadLeaf(Branch& branch) {
    Symbol symbol = in_.Take(byte_bits_);
    if (symbol == 0 && in_.Take(1) != 0) symbol = kEndMarker;
    if (page_.leaf_numbers_[symbol] != 0) return false;
    page_.leaf_numbers_[symbol] = ++leaves_;
    branch = Branch::Leaf(symbol);
    return true;
  }

  bool ReadBlocks(Node& node) {
    node.first_block = blocks_;
    node.block_count = Number(0) + 1;
    if (node.block_count >= page_.blocks_.size() - blocks_) return false;
    Block* block = &page_.blocks_[blocks_];
    blocks_ += node.block_count + 1;
    Pair before;
    uint32_t left = node.rows + 1;
    for (uint32_t later = node.block_count; later-- > 0;) {
      const uint32_t size = Number(SizeOrder(left));
      const uint32_t index = in_.Take(kCodeIndexBits);
      const PairCode& code = kPairCodes[index];
      const uint32_t ones = Number(TotalOrder(size, code.ones_scale));
      if (size > kMaxBlockBits || ones >= left) return false;
      const uint32_t zeros =
          later == 0 ? left - ones
                     : Number(TotalOrder(size, code.zeros_scale)) + 1;
      if (zeros > left - ones) return false;
      *block++ = {before.zeros, before.ones, static_cast<uint32_t>(block_bits_),
                  index};
      before = {before.zeros + zeros, before.ones + ones};
      left -= zeros + ones;
      block_bits_ += size;
    }
    *block = {before.zeros, before.ones, static_cast<uint32_t>(block_bits_), 0};
    node.ones = before.ones;
    return true;
  }

  BitReader in_;
  Page& page_;
  uint32_t byte_bits_ = 0;
  // How many have been read.
  uint32_t nodes_ = 0;
  uint32_t blocks_ = 0;
  uint32_t leaves_ = 0;
  uint64_t node_bits_ = 0;
  uint64_t block_bits_ = 0;
};

absl::StatusOr<Page> Page::Parse(std::string_view payload, uint32_t rows) {
  constexpr size_t kMaxPayloadBytes = 1 << 28;
  if (rows == 0 || rows > kMaxPageRows || payload.size() > kMaxPayloadBytes) {
    return Malformed("page is empty or too large");
  }
  Page page;
  page.data_ = payload.data();
  page.rows_ = rows;
  Parser parser(payload, page);
  if (!parser.ReadDirectory(payload.size() * 8)) {
    return Malformed("bad page directory");
  }
  if ((parser.directory_bits() + parser.block_bits() + 7) / 8 !=
      payload.size()) {
    return Malformed("page's size disagrees with its directory");
  }
  page.directory_bits_ = parser.directory_bits();
  return page;
}

}  // namespace tally::format
