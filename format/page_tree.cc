#include "format/page_tree.h"

#include <algorithm>
#include <cmath>

namespace tally::format {
namespace {

struct Cluster {
  Branch branch;
  uint32_t index = 0;
  uint32_t rows = 0;
  uint32_t runs = 0;
  float reluctance = 0;
};

}  // namespace

PageTree TreeChooser::Choose(std::span<const uint8_t> heads,
                             const SymbolCounts& counts) {
  std::vector<Cluster> clusters;
  std::array<uint8_t, 256> index{};
  for (uint32_t byte = 0; byte < 256; ++byte) {
    if (counts[byte] == 0) continue;
    index[byte] = clusters.size();
    clusters.push_back({Branch::Leaf(byte), index[byte], counts[byte]});
  }
  PageTree tree;
  while (clusters.size() > 1) {
    std::stable_sort(clusters.begin(), clusters.end(),
                     [](auto& a, auto& b) { return a.rows > b.rows; });
    const Cluster last = clusters.back();
    clusters.pop_back();
    Cluster& other = clusters.back();
    other.rows += last.rows;
    tree.nodes.push_back({{other.branch, last.branch}, other.rows});
    other.branch = Branch::Node(tree.nodes.size() - 1);
  }
  (void)heads;
  tree.root = clusters[0].branch;
  return tree;
}

}  // namespace tally::format
