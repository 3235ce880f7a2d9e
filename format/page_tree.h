// Chooses the shape of a page's tree.

#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "format/page.h"

namespace tally::format {

struct PageTree {
  struct Node {
    std::array<Branch, 2> children;
    uint32_t rows = 0;
  };

  Branch root;
  std::vector<Node> nodes;  // Each after its children.
};

// Keeps its scratch memory from page to page.
class TreeChooser {
 public:
  // `heads` has the byte of each run in turn, and `counts` the rows of each
  // byte. The mean depth over rows is at most kMaxMeanDepth - 1.
  PageTree Choose(std::span<const uint8_t> heads, const SymbolCounts& counts);

 private:
  std::vector<uint32_t> meetings_;
};

}  // namespace tally::format
