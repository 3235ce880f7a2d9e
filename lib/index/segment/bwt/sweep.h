// Steps many walks together, in the order of their rows.
//
// Walks in similar text then lie close together, and share the blocks that they
// decode and the cache lines that they read. A round visits each page once.

#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "format/page.h"
#include "format/status.h"
#include "lib/index/segment/bwt/pages.h"
#include "lib/index/segment/bwt/sweep_trees.h"
#include "lib/index/segment/bwt/tree_lanes.h"

namespace tally {

// A walk's row, with its number and the last symbol that it passed.
struct SweptWalk {
  static constexpr uint32_t kNumberBits = 23;
  static constexpr uint32_t kMost = 1 << kNumberBits;

  uint32_t number() const { return tag % kMost; }
  format::Symbol symbol() const { return tag >> kNumberBits; }
  SweptWalk After(uint32_t passed, uint32_t reached) const {
    return {reached, number() | passed << kNumberBits};
  }

  uint32_t row = 0;
  uint32_t tag = 0;  // At first, only its number.
};

// For one thread.
class Sweep {
 public:
  // Pages are cached only while the segment keeps less than `cache_bytes`.
  Sweep(const Pages& pages, uint64_t cache_bytes, SweepTrees& trees)
      : pages_(pages),
        cache_bytes_(cache_bytes),
        trees_(trees),
        lanes_(std::make_unique<TreeLanes>(pages, trees)) {}

  void SortByRow(std::vector<SweptWalk>& walks);

  // Both move each walk by one step and leave them sorted by row, as they must
  // be at first.
  absl::Status Forward(std::vector<SweptWalk>& walks);
  absl::Status Back(std::vector<SweptWalk>& walks);

 private:
  // Some of the walks, which pass one symbol in one page.
  struct Group {
    uint32_t page = 0;
    uint32_t begin = 0;
    uint32_t end = 0;
    uint8_t byte = 0;
  };

  // A tree that is not cached lasts until the next call, so that call first
  // runs `advance` until no lane is left.
  template <typename Advance>
  absl::StatusOr<const SweepTree*> Enter(uint32_t page, const Advance& advance);

  absl::Status FindSymbols(std::span<const SweptWalk> walks);
  absl::Status FindOrigins(std::span<SweptWalk> walks);
  void SortGroupsByPage();
  absl::Status FindRows(std::span<const SweptWalk> walks);

  const Pages& pages_;
  const uint64_t cache_bytes_;
  SweepTrees& trees_;
  const std::unique_ptr<TreeLanes> lanes_;
  std::optional<Pages::Loaded> held_page_;
  std::optional<SweepTree> held_tree_;
  std::array<const uint32_t*, format::kSymbols> lf_bases_{};

  // Scratch, kept from round to round.
  std::vector<Group> groups_;
  std::vector<Group> by_page_;
  std::vector<uint32_t> page_ends_;
  std::vector<format::SymbolRank> found_;
  std::vector<uint32_t> rows_;
  std::vector<SweptWalk> spare_;
};

}  // namespace tally
