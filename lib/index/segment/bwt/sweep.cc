#include "lib/index/segment/bwt/sweep.h"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include "format/limits.h"

namespace tally {
namespace {

void CountsToStarts(std::span<uint32_t> counts) {
  for (uint32_t sum = 0; uint32_t & count : counts) {
    sum += std::exchange(count, sum);
  }
}

}  // namespace

void Sweep::SortByRow(std::vector<SweptWalk>& walks) {
  if (std::ranges::is_sorted(walks, {}, &SweptWalk::row)) return;
  constexpr size_t kFewestForRadixSort = 100;
  if (walks.size() < kFewestForRadixSort) {
    std::ranges::sort(walks, {}, &SweptWalk::row);
    return;
  }
  // A line trie has a row beyond the last for each newline.
  constexpr uint32_t kDigits = 3;
  constexpr uint32_t kDigitBits = 10;
  static_assert(2 * format::kMaxSegmentBytes + format::kMaxSegmentPieces <
                1 << kDigits * kDigitBits);
  const auto digit = [](SweptWalk walk, uint32_t place) {
    return (walk.row >> place * kDigitBits) % (1 << kDigitBits);
  };
  std::array<std::array<uint32_t, 1 << kDigitBits>, kDigits> next{};
  for (const SweptWalk walk : walks) {
    for (uint32_t place = 0; place < kDigits; ++place) {
      ++next[place][digit(walk, place)];
    }
  }
  spare_.resize(walks.size());
  for (uint32_t place = 0; place < kDigits; ++place) {
    CountsToStarts(next[place]);
    for (const SweptWalk walk : walks) {
      spare_[next[place][digit(walk, place)]++] = walk;
    }
    walks.swap(spare_);
  }
}

template <typename Advance>
absl::StatusOr<const SweepTree*> Sweep::Enter(uint32_t page,
                                              const Advance& advance) {
  if (held_tree_) {
    while (!lanes_->empty()) RETURN_IF_ERROR(advance());
    held_tree_.reset();
    held_page_.reset();
  }
  ASSIGN_OR_RETURN(const format::Page* coded,
                   pages_.GetWithin(page, cache_bytes_, held_page_));
  const SweepTree& tree = held_page_
                              ? held_tree_.emplace(SweepTree::Of(*coded, page))
                              : trees_.Get(*coded, page);
  lanes_->Enter(page, tree);
  return &tree;
}

// Sets found_ to each walk's symbol and rank, and groups_ to their pages.
absl::Status Sweep::FindSymbols(std::span<const SweptWalk> walks) {
  found_.resize(walks.size());
  groups_.clear();
  TreeLanes& lanes = *lanes_;
  const auto descend = [&] { return lanes.Descend(found_.data()); };
  for (uint32_t begin = 0, end = 0; begin < walks.size(); begin = end) {
    const uint32_t page = pages_.Holding(walks[begin].row);
    const uint32_t first = pages_.directory().first_rows[page];
    const uint32_t rows = pages_.directory().rows(page);
    ASSIGN_OR_RETURN(const SweepTree* tree, Enter(page, descend));
    SweepNode* const root = tree->nodes.get();
    for (; end < walks.size() && walks[end].row - first < rows; ++end) {
      if (root == nullptr) {
        found_[end] = {tree->coded->root().symbol(), walks[end].row - first};
        continue;
      }
      while (lanes.full()) RETURN_IF_ERROR(descend());
      lanes.AddRow(root, walks[end].row - first, end);
    }
    if (end == begin) return pages_.EndsEarly();
    groups_.push_back({page, begin, end});
  }
  while (!lanes.empty()) RETURN_IF_ERROR(descend());
  return absl::OkStatus();
}

absl::Status Sweep::Forward(std::vector<SweptWalk>& walks) {
  RETURN_IF_ERROR(FindSymbols(walks));
  // A step keeps the order of the rows that pass one byte, so a counting sort
  // by symbol puts the new rows in order.
  std::array<uint32_t, format::kSymbols> next{};
  for (const format::SymbolRank found : found_) ++next[found.symbol];
  CountsToStarts(next);
  spare_.resize(walks.size());
  for (const Group group : groups_) {
    for (uint32_t i = group.begin; i < group.end; ++i) {
      const auto [symbol, rank] = found_[i];
      uint32_t row = 0;
      if (symbol != format::kEndMarker) [[likely]] {
        const uint32_t*& bases = lf_bases_[symbol];
        if (bases == nullptr) [[unlikely]] {
          ASSIGN_OR_RETURN(bases, pages_.LfBases(symbol));
        }
        row = bases[group.page] + rank;
        if (rank >= bases[group.page + 1] - bases[group.page]) [[unlikely]] {
          return pages_.Miscounted(group.page);
        }
      }
      spare_[next[symbol]++] = walks[i].After(symbol, row);
    }
  }
  walks.swap(spare_);
  return absl::OkStatus();
}

// Turns each row into its rank in the page that leads to it.
absl::Status Sweep::FindOrigins(std::span<SweptWalk> walks) {
  groups_.clear();
  for (uint32_t at = 0; at < walks.size();) {
    ASSIGN_OR_RETURN(const Pages::Origin origin,
                     pages_.OriginOf(walks[at].row));
    ASSIGN_OR_RETURN(const uint32_t* bases, pages_.LfBases(origin.byte));
    const uint32_t byte_end = bases[pages_.count()];
    if (walks[at].row >= byte_end) return pages_.Miscounted(origin.page);
    // The rows that end with one byte come from the pages in order.
    for (uint32_t page = origin.page;;) {
      const uint32_t begin = at;
      const uint32_t base = bases[page];
      const uint32_t count = bases[page + 1] - base;
      for (; at < walks.size() && walks[at].row - base < count; ++at) {
        walks[at] = walks[at].After(origin.byte, walks[at].row - base);
      }
      groups_.push_back({page, begin, at, origin.byte});
      if (at == walks.size() || walks[at].row >= byte_end ||
          walks[at].row < base)
        break;
      page += LastAtMost({bases + page, pages_.count() - page}, walks[at].row);
    }
  }
  return absl::OkStatus();
}

void Sweep::SortGroupsByPage() {
  if (groups_.size() < pages_.count() / 8) {
    std::ranges::sort(groups_, {}, &Group::page);
    return;
  }
  page_ends_.assign(pages_.count(), 0);
  for (const Group& group : groups_) ++page_ends_[group.page];
  CountsToStarts(page_ends_);
  by_page_.resize(groups_.size());
  for (const Group& group : groups_) by_page_[page_ends_[group.page]++] = group;
  groups_.swap(by_page_);
}

// Sets rows_ to the row in its page of each walk's rank.
absl::Status Sweep::FindRows(std::span<const SweptWalk> walks) {
  rows_.resize(walks.size());
  TreeLanes& lanes = *lanes_;
  const auto ascend = [&] { return lanes.Ascend(rows_.data()); };
  for (auto group = groups_.begin(); group != groups_.end();) {
    const uint32_t page = group->page;
    ASSIGN_OR_RETURN(const SweepTree* tree, Enter(page, ascend));
    for (; group != groups_.end() && group->page == page; ++group) {
      const uint32_t leaf = tree->leaves[group->byte];
      if (leaf == SweepTree::kAbsent) return pages_.Miscounted(page);
      for (uint32_t i = group->begin; i < group->end; ++i) {
        if (tree->nodes == nullptr) {
          rows_[i] = walks[i].row;
          continue;
        }
        while (lanes.full()) RETURN_IF_ERROR(ascend());
        lanes.AddRank(&tree->nodes[leaf / 2], leaf % 2, walks[i].row, i);
      }
    }
  }
  while (!lanes.empty()) RETURN_IF_ERROR(ascend());
  return absl::OkStatus();
}

absl::Status Sweep::Back(std::vector<SweptWalk>& walks) {
  RETURN_IF_ERROR(FindOrigins(walks));
  SortGroupsByPage();
  RETURN_IF_ERROR(FindRows(walks));
  const format::Directory& directory = pages_.directory();
  for (const Group group : groups_) {
    const uint32_t first = directory.first_rows[group.page];
    const uint32_t rows = directory.rows(group.page);
    for (uint32_t i = group.begin; i < group.end; ++i) {
      if (rows_[i] >= rows) return pages_.Miscounted(group.page);
      walks[i].row = first + rows_[i];
    }
  }
  SortByRow(walks);
  return absl::OkStatus();
}

}  // namespace tally
