// Many rows on their way through wavelet trees, all a level at a time, so that
// their cache misses overlap whichever pages they are in.

#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "format/page.h"
#include "format/status.h"
#include "lib/index/segment/bwt/pages.h"
#include "lib/index/segment/bwt/sweep_trees.h"

namespace tally {

// Neighbouring lanes that ascend in one coded node share the blocks that they
// decode. For one thread.
class TreeLanes {
 public:
  TreeLanes(const Pages& pages, SweepTrees& trees)
      : pages_(pages), trees_(trees), coded_pages_(pages.count()) {}

  bool empty() const { return size_ == 0; }
  bool full() const { return size_ == kLanes; }

  // Comes before a page's lanes. The tree must last until they have left.
  void Enter(uint32_t page, const SweepTree& tree) {
    coded_pages_[page] = tree.coded;
  }

  // Lanes go all down or all up. None may be added while it is full.
  void AddRow(SweepNode* root, uint32_t row, uint32_t index) {
    lanes_[size_++] = {root, row, 2 * index};
  }
  void AddRank(SweepNode* node, uint32_t bit, uint32_t rank, uint32_t index) {
    lanes_[size_++] = {node, rank, 2 * index + bit};
  }

  // Takes each lane down a level. One that reaches a leaf sets found[index],
  // which may hold anything until then.
  absl::Status Descend(format::SymbolRank* found);
  // Takes each lane up a level. One that leaves the root sets rows[index].
  absl::Status Ascend(uint32_t* rows);

 private:
  // What they prefetch fits in the first cache.
  static constexpr uint32_t kLanes = 256;

  struct TreeLane {
    SweepNode* node;
    uint32_t place;  // A row of the node, or on the way up a rank in it.
    uint32_t key;    // Twice its index, plus on the way up the bit.

    uint32_t index() const { return key / 2; }
    uint32_t bit() const { return key % 2; }
  };

  struct PlainLane {
    TreeLane lane;
    [[no_unique_address]] PlainBits bits;
    uint32_t found;  // By the last stage.
  };

  // Moves the lanes to plain_ and coded_, and calls `start` on each plain one.
  // Gives the first node that a lane lies outside, if there is one.
  template <typename Limit, typename Start>
  const SweepNode* Divide(const Limit& limit, const Start& start);
  // Has `answer` turn each of places_ into its result.
  absl::Status QueryCoded(void (*answer)(std::span<format::NodeQuery>));

  const Pages& pages_;
  SweepTrees& trees_;
  std::vector<const format::Page*> coded_pages_;

  uint32_t size_ = 0;
  uint32_t plain_count_ = 0;
  uint32_t coded_count_ = 0;
  // The second half is scratch.
  std::array<TreeLane, size_t{2} * kLanes> lanes_;
  std::array<PlainLane, kLanes> plain_;
  std::array<TreeLane, kLanes> coded_;
  std::array<uint32_t, kLanes> places_;  // Of the coded lanes.
  std::array<format::NodeQuery, kLanes> queries_;
};

}  // namespace tally
