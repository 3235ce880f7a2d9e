#include "tools/papers/core/huffman.h"

#include <algorithm>
#include <utility>

namespace tally::lab {

HuffmanTree::HuffmanTree(std::vector<SymbolCount> symbols) {
  if (symbols.empty()) return;
  const auto rarer = [](SymbolCount a, SymbolCount b) {
    return a.count < b.count;
  };
  if (!std::is_sorted(symbols.begin(), symbols.end(), rarer)) {
    std::stable_sort(symbols.begin(), symbols.end(), rarer);
  }

  // Nodes are placed from the back as they are merged. So the subtrees that
  // wait are the placed pairs that have no parent yet, the lightest hindmost.
  nodes_.resize(2 * symbols.size() - 1);
  auto leaf = symbols.begin();
  size_t unmerged_end = nodes_.size();
  for (size_t place = nodes_.size(); place-- > 0;) {
    const bool subtree_waits = unmerged_end >= place + 3;
    const uint32_t subtree_weight =
        subtree_waits
            ? nodes_[unmerged_end - 1].weight + nodes_[unmerged_end - 2].weight
            : UINT32_MAX;
    if (leaf != symbols.end() && leaf->count <= subtree_weight) {
      nodes_[place].weight = leaf->count;
      SetContent(place, kLeafMark | leaf->symbol);
      ++leaf;
    } else {
      unmerged_end -= 2;
      nodes_[place].weight = subtree_weight;
      SetContent(place, unmerged_end);
    }
  }
}

std::optional<HuffmanTree::Leaf> HuffmanTree::Find(uint16_t symbol) const {
  for (size_t place = 0; place < nodes_.size(); ++place) {
    if (nodes_[place].content == (kLeafMark | symbol)) {
      return static_cast<Leaf>(place);
    }
  }
  return std::nullopt;
}

uint16_t HuffmanTree::SymbolAt(Leaf leaf) const {
  return nodes_[static_cast<size_t>(leaf)].content ^ kLeafMark;
}

Codeword HuffmanTree::CodewordAt(Leaf leaf) const {
  Codeword word;
  for (auto place = static_cast<uint64_t>(leaf); place != 0;
       place = nodes_[place].parent) {
    word.bits |= (place & 1) << word.length++;
  }
  return word;
}

HuffmanTree::Leaf HuffmanTree::Read(BitReader& in) const {
  size_t place = 0;
  while ((nodes_[place].content & kLeafMark) == 0) {
    place = nodes_[place].content + 1 - in.Read(1);
  }
  return static_cast<Leaf>(place);
}

CodeTable HuffmanTree::Table() const {
  CodeTable table;
  for (size_t place = 0; place < nodes_.size(); ++place) {
    if ((nodes_[place].content & kLeafMark) == 0) continue;
    const auto leaf = static_cast<Leaf>(place);
    table.push_back({SymbolAt(leaf), CodewordAt(leaf)});
  }
  SortBySymbol(table);
  return table;
}

void HuffmanTree::Increment(Leaf leaf) {
  for (auto place = static_cast<size_t>(leaf);;) {
    size_t first = place;
    while (first > 0 && nodes_[first - 1].weight == nodes_[place].weight) {
      --first;
    }
    SwapContents(place, first);
    ++nodes_[first].weight;
    if (first == 0) return;
    place = nodes_[first].parent;
  }
}

void HuffmanTree::Decrement(Leaf leaf) {
  for (auto place = static_cast<size_t>(leaf);;) {
    size_t last = place;
    while (last + 1 < nodes_.size() &&
           nodes_[last + 1].weight == nodes_[place].weight) {
      ++last;
    }
    SwapContents(place, last);
    --nodes_[last].weight;
    if (last == 0) break;
    place = nodes_[last].parent;
  }
  if (nodes_.back().weight > 0) return;

  // The spent leaf is last. Its sibling takes their parent's place.
  nodes_.pop_back();
  if (nodes_.empty()) return;
  SetContent(nodes_.back().parent, nodes_.back().content);
  nodes_.pop_back();
}

void HuffmanTree::Add(uint16_t symbol) {
  const size_t lightest = nodes_.size() - 1;
  const Node sibling = nodes_.back();
  nodes_.push_back(sibling);
  nodes_.push_back({.content = static_cast<uint16_t>(kLeafMark | symbol)});
  SetContent(lightest, lightest + 1);
  Increment(static_cast<Leaf>(lightest + 2));
}

void HuffmanTree::SetContent(size_t place, uint16_t content) {
  nodes_[place].content = content;
  if (content & kLeafMark) return;
  nodes_[content].parent = nodes_[content + 1].parent = place;
}

void HuffmanTree::SwapContents(size_t a, size_t b) {
  if (a == b) return;
  const uint16_t content = nodes_[a].content;
  SetContent(a, nodes_[b].content);
  SetContent(b, content);
}

CodeTable HuffmanCode(const Histogram& counts) {
  std::vector<SymbolCount> symbols;
  for (const uint8_t byte : AlphabetOf(counts)) {
    symbols.push_back({byte, counts[byte]});
  }
  return HuffmanTree(std::move(symbols)).Table();
}

}  // namespace tally::lab
