// Walks that advance in turn, so that their cache misses overlap.

#pragma once

#include <array>
#include <cstdint>

namespace tally {

// One walk within a step.
struct Lane {
  uint32_t walk;
  uint32_t place;   // Its row. In the middle of a step, a bit of some node.
  uint32_t branch;  // That node. On arrival, the symbol passed.
};

class Lanes {
 public:
  static constexpr uint32_t kCapacity = 192;

  uint32_t size() const { return size_; }
  Lane* begin() { return lanes_.data(); }
  Lane* end() { return begin() + size_; }
  void Add(Lane lane) { lanes_[size_++] = lane; }
  void Clear() { size_ = 0; }
  // For one who has written lanes in place.
  void EndAt(const Lane* end) { size_ = end - begin(); }

 private:
  uint32_t size_ = 0;
  // One to spare, so that a lane can be written before it is known to be kept.
  std::array<Lane, kCapacity + 1> lanes_;
};

// At most Lanes::kCapacity walks, all told.
struct Batch {
  Lanes starting;
  Lanes moving;
  Lanes arrived;
};

}  // namespace tally
