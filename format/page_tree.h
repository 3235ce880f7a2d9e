// Chooses the shape of a page's tree.
//
// Huffman's tree is the shallowest, but not the smallest once its bits are
// run-length coded: bytes that take turns in the same stretches of a page
// should share a subtree, so that the nodes above it see long runs.

#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "format/page.h"

namespace tally::format {

// Keeps its scratch memory from page to page. The same runs give the same tree
// on every machine.
class PageTree {
 public:
  // Some bytes: one, or those of two other clusters.
  struct Cluster {
    bool is_leaf = false;
    uint8_t byte = 0;                    // Of a leaf.
    std::array<uint16_t, 2> children{};  // The one with more rows first.
    uint32_t rows = 0;
    uint32_t meetings = 0;  // Of its bytes with any byte.
  };

  // `heads` has the byte of each run in turn, and `counts` the rows of each
  // byte. The mean depth over rows comes out at most kMaxMeanDepth - 1.
  void Choose(std::span<const uint8_t> heads, const SymbolCounts& counts);

  const Cluster& root() const { return clusters_.back(); }
  const Cluster& child(const Cluster& parent, bool bit) const {
    return clusters_[parent.children[bit]];
  }

 private:
  // What the cost of a node is guessed from.
  struct Side {
    uint32_t rows;
    uint32_t exits;  // Meetings with bytes outside it.
  };

  void MakeLeaves(std::span<const uint8_t> heads, const SymbolCounts& counts);
  void JoinClosest();
  void Join(uint16_t parent, uint16_t a, uint16_t b);
  void Improve(uint16_t cluster);
  bool Rotate(uint16_t cluster);
  int64_t GuessCost(uint16_t alone, uint16_t a, uint16_t b) const;
  static int64_t GuessCost(Side a, Side b, uint32_t meetings);
  uint64_t NodeBits() const;

  uint32_t* MeetingsOf(uint32_t cluster) {
    return &meetings_[cluster * stride_];
  }
  uint32_t Meetings(uint32_t a, uint32_t b) const {
    return meetings_[a * stride_ + b];
  }

  std::vector<Cluster> clusters_;
  // For each two clusters, how often a run of one touches a run of the other.
  std::vector<uint32_t> meetings_;
  uint32_t stride_ = 0;
};

}  // namespace tally::format
