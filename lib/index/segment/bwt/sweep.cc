#include "lib/index/segment/bwt/sweep.h"

#include <algorithm>
#include <utility>

namespace tally {

using format::TaggedRow;

absl::Status Sweep::RankInPage(uint32_t page, uint32_t begin, uint32_t end,
                               std::span<TaggedRow> walks) {
  ASSIGN_OR_RETURN(const format::Page* coded,
                   pages_.GetWithin(page, cache_bytes_, holder_));
  spans_.clear();
  if (!coded->RankAll(walks.subspan(begin, end - begin), spare_.data(),
                      spans_)) {
    return pages_.Miscounted(page);
  }
  for (const format::SymbolSpan span : spans_) {
    groups_.push_back({page, {span.symbol, begin + span.begin, span.size}});
  }
  return absl::OkStatus();
}

absl::Status Sweep::Forward(std::vector<TaggedRow>& walks) {
  spare_.resize(walks.size());
  groups_.clear();
  for (uint32_t begin = 0, end = 0; begin < walks.size(); begin = end) {
    const uint32_t page = pages_.Holding(walks[begin].row);
    const uint32_t first = pages_.directory().first_rows[page];
    const uint32_t rows = pages_.directory().rows(page);
    for (; end < walks.size() && walks[end].row - first < rows; ++end) {
      walks[end].row -= first;
    }
    if (end == begin) return pages_.EndsEarly();
    RETURN_IF_ERROR(RankInPage(page, begin, end, walks));
  }

  // A counting sort by symbol puts the new rows in order.
  std::array<uint32_t, format::kSymbols> next{};
  for (const Group& group : groups_) next[group.span.symbol] += group.span.size;
  for (uint32_t sum = 0; uint32_t & count : next)
    sum += std::exchange(count, sum);
  for (const auto& [page, span] : groups_) {
    uint32_t base = 0;
    uint32_t count = UINT32_MAX;
    if (span.symbol != format::kEndMarker) {
      ASSIGN_OR_RETURN(const uint32_t* bases, pages_.LfBases(span.symbol));
      base = bases[page];
      count = bases[page + 1] - base;
    }
    TaggedRow* out = &spare_[next[span.symbol]];
    next[span.symbol] += span.size;
    for (const auto [rank, tag] : std::span(&walks[span.begin], span.size)) {
      if (rank >= count) return pages_.Miscounted(page);
      *out++ = {base + rank, WalkOf(tag) | uint32_t{span.symbol} << kWalkBits};
    }
  }
  walks.swap(spare_);
  return absl::OkStatus();
}

// Turns each row into its rank in the page that leads to it.
absl::Status Sweep::FindOrigins(std::span<TaggedRow> walks) {
  groups_.clear();
  for (uint32_t begin = 0, end = 0; begin < walks.size(); begin = end) {
    ASSIGN_OR_RETURN(const Pages::Origin origin,
                     pages_.OriginOf(walks[begin].row));
    const uint32_t base = walks[begin].row - origin.rank;
    do {
      walks[end] = {
          walks[end].row - base,
          WalkOf(walks[end].tag) | uint32_t{origin.byte} << kWalkBits};
    } while (++end < walks.size() && walks[end].row - base < origin.count);
    groups_.push_back({origin.page, {origin.byte, begin, end - begin}});
  }
  return absl::OkStatus();
}

absl::Status Sweep::Back(std::vector<TaggedRow>& walks) {
  RETURN_IF_ERROR(FindOrigins(walks));
  std::ranges::sort(groups_, {}, &Group::page);
  // The second half is scratch.
  spare_.resize(2 * walks.size());
  TaggedRow* out = spare_.data();
  for (auto group = groups_.begin(); group != groups_.end();) {
    const uint32_t page = group->page;
    uint32_t count = 0;
    for (spans_.clear(); group != groups_.end() && group->page == page;
         ++group) {
      spans_.push_back(group->span);
      count += group->span.size;
    }
    ASSIGN_OR_RETURN(const format::Page* coded,
                     pages_.GetWithin(page, cache_bytes_, holder_));
    if (!coded->SelectAll(walks.data(), spans_, out, &spare_[walks.size()])) {
      return pages_.Miscounted(page);
    }
    for (; count > 0; --count, ++out) {
      if (out->row >= coded->rows()) return pages_.Miscounted(page);
      out->row += pages_.directory().first_rows[page];
    }
  }
  spare_.resize(walks.size());
  walks.swap(spare_);
  return absl::OkStatus();
}

}  // namespace tally
