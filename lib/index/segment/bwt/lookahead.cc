#include "lib/index/segment/bwt/lookahead.h"

#include <algorithm>
#include <cstdint>
#include <vector>

#include "lib/index/segment/body.h"
#include "lib/support/io/fetch_costs.h"

namespace tally {
namespace {

// A string that is absent wastes what is fetched beyond its last step.
constexpr size_t kMostPagesAhead = 12;
// Within a run of one byte the bounds do not narrow.
constexpr uint32_t kMostPagesPerEnd = 3;

// The pages that may hold a node's first row, or its last.
struct PageBounds {
  uint32_t first = 0;
  uint32_t last = 0;
};

// The pages that a descent will need, and that are not in memory.
class MissingPages {
 public:
  explicit MissingPages(const Pages& pages) : pages_(pages) {}

  void Add(uint32_t page) {
    if (pages_.InMemory(page) || std::ranges::count(numbers_, page) > 0) return;
    numbers_.push_back(page);
  }

  // The page of a node's end is needed unless the node covers it.
  void AddEnds(Node node) {
    if (node.empty() || node.end > pages_.row_count()) return;
    const std::vector<uint32_t>& firsts = pages_.directory().first_rows;
    for (const uint32_t row : {node.begin, node.end - 1}) {
      const uint32_t page = pages_.Holding(row);
      if (node.begin > firsts[page] ||
          node.end < firsts[page] + pages_.directory().rows(page)) {
        Add(page);
      }
    }
  }

  // A step by a byte needs only pages that have it.
  void AddWithByte(PageBounds bounds, const uint32_t* bases) {
    for (uint32_t page = bounds.first; page <= bounds.last; ++page) {
      if (bases[page] < bases[page + 1]) Add(page);
    }
  }

  size_t size() const { return numbers_.size(); }
  void Shorten(size_t size) { numbers_.resize(size); }

  absl::Status Fetch() const {
    std::vector<ByteRange> ranges;
    ranges.reserve(numbers_.size());
    for (const uint32_t page : numbers_) {
      ranges.push_back(RangeOf(pages_.directory().place(page)));
    }
    return pages_.body().fetcher().FetchOnDemand(ranges);
  }

 private:
  const Pages& pages_;
  std::vector<uint32_t> numbers_;
};

}  // namespace

absl::Status FetchPath(const Pages& pages, Node node, std::string_view text) {
  if (node.empty() || node.end > pages.row_count() ||
      node.count() == pages.row_count()) {
    return absl::OkStatus();
  }
  const size_t most = std::min<size_t>(
      FetchCosts(pages.body().records().costs()).own_connections(),
      kMostPagesAhead);
  const auto bounds_of = [&](uint32_t least_row, uint32_t greatest_row) {
    return PageBounds{pages.Holding(least_row), pages.Holding(greatest_row)};
  };
  PageBounds low = bounds_of(node.begin, node.begin);
  PageBounds high = bounds_of(node.end - 1, node.end - 1);
  MissingPages missing(pages);
  for (size_t step = 0; step < text.size(); ++step) {
    const uint8_t byte = text[step];
    if (pages.body().head().byte_counts[byte] == 0) break;
    ASSIGN_OR_RETURN(const uint32_t* bases, pages.LfBases(byte));
    const size_t before = missing.size();
    missing.AddWithByte(low, bases);
    missing.AddWithByte(high, bases);
    if (missing.size() == 0) return absl::OkStatus();
    if (step > 0 && missing.size() > most) {
      missing.Shorten(before);
      break;
    }
    // The child lies within these rows.
    const Node outer = {bases[low.first], bases[high.last + 1]};
    if (outer.begin >= outer.end || outer.end > pages.row_count()) break;
    low = bounds_of(outer.begin, std::min(bases[low.last + 1], outer.end - 1));
    high = bounds_of(std::max(bases[high.first], outer.begin + 1) - 1,
                     outer.end - 1);
    if (std::max(low.last - low.first, high.last - high.first) >=
        kMostPagesPerEnd) {
      break;
    }
  }
  return missing.Fetch();
}

absl::Status FetchChildren(const Pages& pages, std::span<const Node> nodes) {
  MissingPages missing(pages);
  for (const Node node : nodes) {
    missing.AddEnds(node);
    if (missing.size() == 0) break;
  }
  return missing.Fetch();
}

}  // namespace tally
