// The Huffman builder under every coder that has one.

#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "tools/papers/core/bits.h"
#include "tools/papers/core/contexts.h"
#include "tools/papers/core/counts.h"
#include "tools/papers/core/prefix_code.h"

namespace tally::lab {

// The nodes lie by falling weight with siblings side by side. A tree is a
// Huffman tree exactly when it can be laid out so (Gallager, "Variations on a
// theme by Huffman"), so a few swaps keep it optimal as a count changes.
class HuffmanTree {
 public:
  // A leaf's place. It is valid until the tree changes.
  enum class Leaf : uint16_t {};

  HuffmanTree() = default;
  // At most 257 symbols, none with a count of zero. Of equal weights, a leaf is
  // merged before a subtree and an earlier one before a later, which keeps the
  // longest codeword short. The lighter of two siblings takes the 0.
  explicit HuffmanTree(std::vector<SymbolCount> symbols);

  bool empty() const { return nodes_.empty(); }

  std::optional<Leaf> Find(uint16_t symbol) const;
  uint16_t SymbolAt(Leaf leaf) const;
  Codeword CodewordAt(Leaf leaf) const;
  // The tree must not be empty. A lone symbol takes no bits.
  Leaf Read(BitReader& in) const;
  CodeTable Table() const;

  void Increment(Leaf leaf);
  // A symbol whose count reaches zero leaves the tree.
  void Decrement(Leaf leaf);
  // With a count of 1, which some other symbol must have too.
  void Add(uint16_t symbol);

 private:
  static constexpr uint16_t kLeafMark = 0x8000;

  // The root is node 0, and a node's bit is the low bit of its place.
  struct Node {
    uint32_t weight = 0;
    uint16_t content = 0;  // kLeafMark and a symbol, or the first child.
    uint16_t parent = 0;
  };

  void SetContent(size_t place, uint16_t content);
  void SwapContents(size_t a, size_t b);

  std::vector<Node> nodes_;
};

CodeTable HuffmanCode(const Histogram& counts);

}  // namespace tally::lab
