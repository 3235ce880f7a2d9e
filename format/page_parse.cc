// Reads a page's tree. Entries and blocks are read in place, by each query.

#include "format/bits.h"
#include "format/page.h"
#include "format/page_fields.h"

namespace tally::format {

class Page::Parser {
 public:
  Parser(std::string_view payload, Page& page) : in_(payload), page_(page) {}

  // False if the tree is malformed.
  bool ReadTree() {
    const uint32_t nodes = TakeNumber(kNodeCountOrder, in_);
    byte_bits_ = 7 + in_.Take(1);
    if (nodes >= kSymbols) return false;
    page_.nodes_.resize(nodes);
    return ReadBranch(page_.rows_, page_.root_) && in_.ok() &&
           nodes_ == nodes && node_rows_ <= kMaxMeanDepth * page_.rows_;
  }

  uint64_t tree_bits() const { return in_.position(); }
  uint64_t body_bits() const { return body_bits_; }

 private:
  bool ReadBranch(uint32_t rows, Branch& branch) {
    if (in_.Take(1) == 0) return ReadLeaf(branch);
    if (nodes_ == page_.nodes_.size()) return false;
    branch = Branch::Node(nodes_);
    Node& node = page_.nodes_[nodes_++];
    if (!ReadNode(rows, node) ||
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

  bool ReadNode(uint32_t rows, Node& node) {
    node_rows_ += node.rows = rows;
    node.ones = in_.Take(NodeOnesBits(rows));
    const uint32_t cuts = TakeNumber(0, in_);
    const uint32_t size = TakeNumber(NodeSizeOrder(node.ones, cuts), in_);
    node.entry = UnpackShape(in_.Take(cuts == 0 ? 0 : kEntryShapeBits));
    node.entries_begin = body_bits_;
    node.blocks_begin = body_bits_ +=
        uint64_t{cuts} * EntryBits(node.entry) + kCodeIndexBits;
    node.blocks_end = body_bits_ += size;
    return node.ones != 0 && node.ones <= rows / 2 && cuts <= node.ones &&
           size != kNotANumber && node.entry.zeros_bits <= kMaxTotalBits &&
           node.entry.ones_bits <= kMaxTotalBits;
  }

  BitReader in_;
  Page& page_;
  uint32_t byte_bits_ = 0;
  // How many have been read.
  uint32_t nodes_ = 0;
  uint32_t leaves_ = 0;
  uint64_t node_rows_ = 0;
  uint64_t body_bits_ = 0;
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
  if (!parser.ReadTree()) return Malformed("bad tree in a page");
  if ((parser.tree_bits() + parser.body_bits() + 7) / 8 != payload.size()) {
    return Malformed("page's size disagrees with its tree");
  }
  page.tree_bits_ = parser.tree_bits();
  return page;
}

}  // namespace tally::format
