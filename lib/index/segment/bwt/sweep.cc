#include "lib/index/segment/bwt/sweep.h"

#include <algorithm>
#include <array>
#include <utility>

namespace tally {

using format::TaggedRow;

absl::Status Sweep::RankInPage(uint32_t page, uint32_t begin, uint32_t end,
                               std::span<TaggedRow> walks) {
  ASSIGN_OR_RETURN(const format::Page* coded,
                   pages_.GetWithin(page, cache_bytes_, holder_));
  spans_.clear();
  if (!PageSweep(*coded, page, plain_)
           .Rank(walks.subspan(begin, end - begin), spare_.data(), spans_)) {
    return pages_.Miscounted(page);
  }
  for (const SymbolSpan span : spans_) {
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
  for (uint32_t at = 0; at < walks.size();) {
    ASSIGN_OR_RETURN(const Pages::Origin origin,
                     pages_.OriginOf(walks[at].row));
    ASSIGN_OR_RETURN(const uint32_t* bases, pages_.LfBases(origin.byte));
    const uint32_t symbol_tag = uint32_t{origin.byte} << kWalkBits;
    const uint32_t byte_end = bases[pages_.count()];
    if (walks[at].row >= byte_end) return pages_.Miscounted(origin.page);
    // The rows that end with one byte come from the pages in order.
    for (uint32_t page = origin.page;;) {
      const uint32_t begin = at;
      const uint32_t base = bases[page];
      const uint32_t count = bases[page + 1] - base;
      for (; at < walks.size() && walks[at].row - base < count; ++at) {
        walks[at] = {walks[at].row - base, WalkOf(walks[at].tag) | symbol_tag};
      }
      groups_.push_back({page, {origin.byte, begin, at - begin}});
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
  for (uint32_t sum = 0; uint32_t & end : page_ends_)
    sum += std::exchange(end, sum);
  by_page_.resize(groups_.size());
  for (const Group& group : groups_) by_page_[page_ends_[group.page]++] = group;
  groups_.swap(by_page_);
}

absl::Status Sweep::Back(std::vector<TaggedRow>& walks) {
  RETURN_IF_ERROR(FindOrigins(walks));
  SortGroupsByPage();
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
    if (!PageSweep(*coded, page, plain_)
             .Select(walks.data(), spans_, out, &spare_[walks.size()])) {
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
