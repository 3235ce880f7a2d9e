#include "tools/papers/core/prefix_code.h"

#include <algorithm>

namespace tally::lab {

std::string Codeword::Digits() const {
  BitWriter out;
  WriteTo(out);
  return out.Digits(0, length);
}

void SortBySymbol(CodeTable& table) {
  std::sort(table.begin(), table.end(),
            [](const CodeEntry& a, const CodeEntry& b) {
              return a.symbol < b.symbol;
            });
}

absl::StatusOr<CodeTree> CodeTree::FromTable(const CodeTable& table) {
  CodeTree tree;
  for (const CodeEntry& entry : table) {
    if (!tree.Insert(entry)) {
      return absl::InvalidArgumentError("the codeword " + entry.word.Digits() +
                                        " begins another, or begins with one");
    }
  }
  return tree;
}

bool CodeTree::Insert(const CodeEntry& entry) {
  int node = 0;
  for (int left = entry.word.length; left > 0; --left) {
    if (nodes_[node].symbol != kNone) return false;
    const size_t bit = entry.word.bits >> (left - 1) & 1;
    if (nodes_[node].children[bit] == kNone) {
      nodes_[node].children[bit] = static_cast<int>(nodes_.size());
      nodes_.push_back({.parent = node});
    }
    node = nodes_[node].children[bit];
  }
  Node& leaf = nodes_[node];
  if (leaf.symbol != kNone || leaf.children != Node().children) return false;
  leaf.symbol = entry.symbol;
  return true;
}

absl::StatusOr<CodeTable> CodeTree::TableOfParents(
    std::span<const int> parents) {
  const auto bad = [] {
    return absl::InvalidArgumentError(
        "the parents do not make one binary tree of up to 256 leaves and 63 "
        "levels");
  };
  const int size = static_cast<int>(parents.size());
  if (std::count(parents.begin(), parents.end(), kNone) != 1) return bad();
  std::vector<int> child_count(size);
  std::vector<uint64_t> bit(size);
  for (int node = 0; node < size; ++node) {
    const int parent = parents[node];
    if (parent == kNone) continue;
    if (parent < 0 || parent >= size || child_count[parent] == 2) return bad();
    bit[node] = child_count[parent]++;
  }
  CodeTable table;
  for (int node = 0; node < size; ++node) {
    Codeword word;
    for (int step = node; parents[step] != kNone; step = parents[step]) {
      if (word.length == kMaxCodewordBits) return bad();  // Or a cycle.
      word.bits |= bit[step] << word.length++;
    }
    if (child_count[node] > 0) continue;
    if (table.size() == 256) return bad();
    table.push_back({static_cast<uint16_t>(table.size()), word});
  }
  return table;
}

std::vector<int> CodeTree::Parents() const {
  std::vector<int> parents;
  parents.reserve(nodes_.size());
  for (const Node& node : nodes_) parents.push_back(node.parent);
  return parents;
}

uint16_t CodeTree::Read(BitReader& in) const {
  int node = 0;
  while (nodes_[node].symbol == kNone) {
    node = nodes_[node].children[in.Read(1)];
    if (node == kNone) {
      in.Fail();
      return 0;
    }
  }
  return nodes_[node].symbol;
}

Drawing CodeTree::Draw(std::span<const std::string> labels) const {
  // Breadth first, so that of two children the 0 is drawn first.
  std::vector<int> order = {0};
  Drawing drawing = {.nodes = {{}}};
  for (size_t i = 0; i < order.size(); ++i) {
    const Node& node = nodes_[order[i]];
    if (node.symbol != kNone) drawing.nodes[i].label = labels[node.symbol];
    for (const int bit : {0, 1}) {
      if (node.children[bit] == kNone) continue;
      order.push_back(node.children[bit]);
      drawing.nodes.push_back({static_cast<int>(i), "", std::to_string(bit)});
    }
  }
  return drawing;
}

}  // namespace tally::lab
