// Steps many walks together, in the order of their rows.
//
// A step keeps the order of the rows that pass one byte, so walks that begin
// sorted stay sorted. Each round then visits a page once, and decodes each of
// its blocks at most once. Walks in similar text lie close together, and
// share most of that work.

#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "format/page.h"
#include "format/status.h"
#include "lib/index/segment/bwt/page_sweep.h"
#include "lib/index/segment/bwt/pages.h"

namespace tally {

// For one thread.
class Sweep {
 public:
  static constexpr uint32_t kWalkBits = 23;
  static constexpr uint32_t kMostWalks = 1 << kWalkBits;

  // Pages are cached only while the segment keeps less than `cache_bytes`.
  // `plain` may be null.
  Sweep(const Pages& pages, uint64_t cache_bytes, PlainNodes* plain)
      : pages_(pages), cache_bytes_(cache_bytes), plain_(plain) {}

  // Both move each walk by one step and leave them sorted by row, as they must
  // be at first. A tag is a number below kMostWalks, and gains the symbol that
  // the walk passed.
  absl::Status Forward(std::vector<format::TaggedRow>& walks);
  absl::Status Back(std::vector<format::TaggedRow>& walks);

  static uint32_t WalkOf(uint32_t tag) { return tag % kMostWalks; }
  static format::Symbol SymbolOf(uint32_t tag) { return tag >> kWalkBits; }

 private:
  // Some of the walks, which pass one symbol in one page.
  struct Group {
    uint32_t page = 0;
    SymbolSpan span;
  };

  absl::Status RankInPage(uint32_t page, uint32_t begin, uint32_t end,
                          std::span<format::TaggedRow> walks);
  absl::Status FindOrigins(std::span<format::TaggedRow> walks);
  void SortGroupsByPage();

  const Pages& pages_;
  const uint64_t cache_bytes_;
  PlainNodes* const plain_;
  std::optional<Pages::Loaded> holder_;
  std::vector<Group> groups_;
  std::vector<Group> by_page_;
  std::vector<uint32_t> page_ends_;
  std::vector<SymbolSpan> spans_;
  std::vector<format::TaggedRow> spare_;
};

}  // namespace tally
