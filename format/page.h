// A page codes a range of a trie's rows as a wavelet tree (Grossi, Gupta and
// Vitter, "High-order entropy-compressed text indexes"). Each node has one bit
// for each row that passes through it, which sends the row to one of its two
// children; a leaf is a symbol. The bits are run-length coded in blocks, so a
// query decodes part of one block at each level. spec/pages.md has the bytes.
//
// Rows and ranks count from the start of the page. The rank of a symbol at a
// row is how many earlier rows hold that symbol.

#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "format/status.h"

namespace tally::format {

// A byte, or the end marker.
using Symbol = uint16_t;
inline constexpr Symbol kEndMarker = 256;
inline constexpr uint32_t kSymbols = 257;
using SymbolCounts = std::array<uint32_t, kSymbols>;

inline constexpr uint32_t kMaxPageRows = 1 << 22;
// A page's nodes together have at most so many bits for each of its rows.
inline constexpr uint32_t kMaxMeanDepth = 12;
inline constexpr uint32_t kMaxBlockPairs = 512;
// So many readable bytes, of any value, must follow a payload. Its record's
// checksum serves.
inline constexpr size_t kPageSlackBytes = 8;

struct EncodedPage {
  std::string_view payload;  // Valid until the encoder's next call.
  uint32_t rows = 0;
  SymbolCounts counts{};
};

// Keeps its scratch memory from page to page. Not thread-safe.
class PageEncoder {
 public:
  // A page ends after `page_runs` runs of one byte, or kMaxPageRows rows.
  // `block_pairs`, from 1 to kMaxBlockPairs, is the length of a typical block:
  // a query's cost grows with it, and the page shrinks.
  PageEncoder(uint32_t page_runs, uint32_t block_pairs);
  ~PageEncoder();

  // Codes the page that starts at bytes[first_row], which must exist.
  // `end_rows` are the ascending indexes in `bytes` of the rows that hold the
  // end marker, whose bytes must be 0. Those outside the page are ignored.
  EncodedPage Encode(std::span<const uint8_t> bytes,
                     std::span<const uint32_t> end_rows, uint32_t first_row);

 private:
  class Scratch;
  std::unique_ptr<Scratch> scratch_;
};

struct SymbolRank {
  Symbol symbol = 0;
  uint32_t rank = 0;

  friend bool operator==(const SymbolRank&, const SymbolRank&) = default;
};

// The ranks of one symbol at the two ends of a range of rows.
struct RankRange {
  uint32_t begin = 0;
  uint32_t end = 0;

  friend bool operator==(const RankRange&, const RankRange&) = default;
};

struct SymbolRanks {
  Symbol symbol = 0;
  RankRange ranks;

  friend bool operator==(const SymbolRanks&, const SymbolRanks&) = default;
};

class Page;

// Some ascending rows of a node, or ranks of one value of its bits.
struct NodeQuery {
  const Page* page = nullptr;
  std::span<uint32_t> places;  // At least one. The results replace them.
  uint8_t node = 0;
  bool bit = false;
  // Is set to about how many bits it decoded, or 0 on a forged payload.
  uint32_t decoded_bits = 0;
};

// A place in the tree: a node or a leaf. Nodes are numbered from 0, each before
// its children.
class Branch {
 public:
  Branch() = default;
  static Branch Node(uint32_t node) { return Branch(kSymbols + node); }
  static Branch Leaf(Symbol symbol) { return Branch(symbol); }

  bool is_leaf() const { return value_ < kSymbols; }
  Symbol symbol() const { return value_; }
  uint32_t node() const { return value_ - kSymbols; }

 private:
  explicit Branch(uint32_t value) : value_(static_cast<uint16_t>(value)) {}

  uint16_t value_ = 0;
};

// The widths of the fields in one node's entries, which place its blocks.
struct EntryShape {
  uint8_t size_bits = 0;
  uint8_t zeros_bits = 0;
  uint8_t ones_bits = 0;
};

// A view of a payload. Immutable, and so thread-safe.
//
// Queries do not fail. On a forged payload they take bounded time and give a
// symbol below kSymbols, and ranks and rows of at most rows() that may be
// wrong: the caller checks them against its counts. Decoding checks everything.
class Page {
 public:
  // `payload` must outlive the page, and kPageSlackBytes must follow it.
  static absl::StatusOr<Page> Parse(std::string_view payload, uint32_t rows);

  uint32_t rows() const { return rows_; }
  // The memory that it holds beside the payload.
  size_t heap_bytes() const { return nodes_.capacity() * sizeof(Node); }

  // The symbol at `row`, which is below rows(), and its rank there.
  SymbolRank At(uint32_t row) const;

  struct Probe {
    const Page* page = nullptr;
    uint32_t row = 0;
  };
  // Sets found[i] to probes[i].page->At(probes[i].row). The cache misses of
  // eight or more overlap, which pays once the pages outgrow the CPU's cache.
  static void AtEach(std::span<const Probe> probes,
                     std::span<SymbolRank> found);

  // `row` is at most rows().
  uint32_t Rank(Symbol symbol, uint32_t row) const;
  // Both ranks, at little more than the cost of one if the rows are close.
  RankRange Rank(Symbol symbol, uint32_t begin, uint32_t end) const;
  // Appends each symbol that the rows [begin, end) hold, in no set order.
  void Ranks(uint32_t begin, uint32_t end, std::vector<SymbolRanks>& out) const;

  // The row at which `symbol` has `rank`, or rows() if there is none.
  uint32_t Select(Symbol symbol, uint32_t rank) const;

  // Writes the byte of each row, 0 for the end marker, to `bytes`, whose size
  // is rows(). Appends the end marker's rows, plus `first_row`, to `end_rows`.
  // Returns the counts. `scratch` grows to about two bytes a row.
  absl::StatusOr<SymbolCounts> Decode(std::span<uint8_t> bytes,
                                      uint32_t first_row,
                                      std::vector<uint32_t>& end_rows,
                                      std::vector<uint64_t>& scratch) const;

  // The tree. A page of one symbol has no nodes.
  Branch root() const { return root_; }
  uint32_t node_count() const { return nodes_.size(); }
  Branch child(uint32_t node, bool bit) const {
    return nodes_[node].children[bit];
  }
  // How many rows pass through `node`; at least 2. Its children share them.
  uint32_t node_rows(uint32_t node) const { return nodes_[node].rows; }
  uint32_t node_ones(uint32_t node) const { return nodes_[node].ones; }
  // The size of its coded blocks.
  uint32_t node_coded_bits(uint32_t node) const {
    return nodes_[node].blocks_end - nodes_[node].blocks_begin;
  }
  // Which child of `node` leads to `symbol`, which must be below it.
  bool BitOf(Symbol symbol, uint32_t node) const {
    return BitOf(symbol, nodes_[node]);
  }

  // Rank and select in the nodes of any pages. No query decodes a block twice.
  //
  // Turns each row into twice its row in the child that it goes to, plus its
  // bit.
  static void RankEach(std::span<NodeQuery> queries);
  // Turns each rank into its row.
  static void SelectEach(std::span<NodeQuery> queries);

  // Writes the bits of `node`, lowest first and padded with zeros, to `words`,
  // whose size is node_rows(node) / 64 + 1. Success means that node_ones(node)
  // of them are set.
  absl::Status NodeBits(uint32_t node, std::span<uint64_t> words) const;

 private:
  class Parser;
  class Blocks;
  class Cursor;
  class Descent;
  class Decoder;
  class PairScan;

  struct Node {
    uint32_t rows;
    uint32_t ones;
    // Bit positions after the tree. Its entries come first, then its blocks.
    uint32_t entries_begin;
    uint32_t blocks_begin;
    uint32_t blocks_end;
    std::array<Branch, 2> children;
    uint16_t leaves_before_ones;  // Later leaves are not under child 0.
    EntryShape entry;
  };

  bool BitOf(Symbol symbol, const Node& node) const {
    return leaf_numbers_[symbol] > node.leaves_before_ones;
  }
  void PrefetchChildren(const Node& node) const;
  void RanksBelow(Branch branch, RankRange range,
                  std::vector<SymbolRanks>& out) const;

  const char* data_ = nullptr;
  uint32_t tree_bits_ = 0;
  uint32_t rows_ = 0;
  Branch root_;
  std::vector<Node> nodes_;
  std::array<uint16_t, kSymbols> leaf_numbers_{};
};

}  // namespace tally::format
