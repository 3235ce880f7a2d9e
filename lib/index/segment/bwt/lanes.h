// Walks that advance in turn, so that their cache misses overlap.

#pragma once

#include <array>
#include <cstdint>

#include "format/page.h"

namespace tally {

inline constexpr uint32_t kMostLanes = 192;

// One walk between steps, or on its way down a page's tree.
struct Lane {
  uint32_t walk;
  uint32_t place;   // Its row. On the way, a bit of some node.
  uint32_t branch;  // That node. On arrival, the symbol passed.
};

// One walk on its way up a tree, in a select on some node.
struct SelectLane {
  uint32_t walk;
  uint32_t link;  // The node, and the value of the bit.
  uint32_t rank;
  uint32_t first_block;  // These are the blocks that may hold it.
  uint32_t blocks;
  uint8_t byte;
};

template <typename T>
class Lanes {
 public:
  uint32_t size() const { return size_; }
  T* begin() { return lanes_.data(); }
  T* end() { return begin() + size_; }
  void Add(T lane) { lanes_[size_++] = lane; }
  void Clear() { size_ = 0; }
  // Sets the size, after lanes were written in place.
  void EndAt(const T* end) { size_ = end - begin(); }

 private:
  uint32_t size_ = 0;
  // One to spare, so that a lane can be written before it is known to be kept.
  std::array<T, kMostLanes + 1> lanes_;
};

struct LaneBatch {
  Lanes<Lane> starting;
  Lanes<Lane> ranking;
  Lanes<SelectLane> selecting;
  Lanes<Lane> arrived;
  // The arguments and results of Page::AtEach.
  std::array<format::Page::Probe, kMostLanes> probes;
  std::array<format::SymbolRank, kMostLanes> found;

  uint32_t busy() const {
    return starting.size() + ranking.size() + selecting.size();
  }
};

}  // namespace tally
