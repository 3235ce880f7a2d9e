#include "lib/index/segment/page_fetcher.h"

#include <algorithm>
#include <utility>

#include "lib/index/segment/body.h"
#include "lib/support/base/task_window.h"
#include "lib/support/io/fetch_costs.h"

namespace tally {
namespace {

// Bytes may cost money as well as time. However quick the link, a count of one
// string does not fetch the segment.
constexpr uint64_t kLeastRoundsOnDemand = 24;

}  // namespace

PageFetcher::PageFetcher(const SegmentBody& body, PinnedChunks opened)
    : body_(body),
      remote_(body.records().remote()),
      opened_(std::move(opened)) {}

ByteRange PageFetcher::WholeBody() const {
  return {0, body_.records().body_bytes()};
}

double PageFetcher::CostOfWhole() const {
  return FetchCosts(body_.records().costs()).Of(1, body_.page_bytes());
}

double PageFetcher::CostOfPages(uint64_t steps) const {
  const uint64_t pages = std::max(body_.head().page_count, 1U);
  const uint64_t reads = std::min(steps, pages);
  return FetchCosts(body_.records().costs())
      .Of(reads, body_.page_bytes() * reads / pages);
}

bool PageFetcher::HasAllPages() const {
  return !remote_ || body_.records().InMemory(WholeBody());
}

double PageFetcher::Cost(uint64_t steps) const {
  if (HasAllPages()) return 0;
  if (body_.head().codec == format::Codec::kStored) {
    return FetchCosts(body_.records().costs()).Of(1, steps);
  }
  return std::min(CostOfWhole(), CostOfPages(steps));
}

absl::StatusOr<PinnedChunks> PageFetcher::BeforeWalks(uint64_t steps) const {
  if (body_.head().codec == format::Codec::kStored) return PinnedChunks();
  const bool whole =
      remote_ && (HasAllPages() || CostOfWhole() < CostOfPages(steps));
  const ByteRange all = WholeBody();
  return BeforeReading({&all, whole ? 1U : 0U});
}

absl::StatusOr<PinnedChunks> PageFetcher::BeforeReading(
    std::span<const ByteRange> ranges) const {
  PinnedChunks pinned;
  if (remote_ && !ranges.empty()) {
    uint64_t bytes = 0;
    for (const ByteRange range : ranges) bytes += range.size();
    RETURN_IF_ERROR(AwaitRoom(bytes));
    ASSIGN_OR_RETURN(pinned, body_.records().Prefetch(ranges));
  }
  RETURN_IF_ERROR(AwaitWorker());
  return pinned;
}

absl::Status PageFetcher::FetchOnDemand(
    std::span<const ByteRange> ranges) const {
  const Records& records = body_.records();
  const auto in_memory = [&](ByteRange it) { return records.InMemory(it); };
  if (!remote_ || std::ranges::all_of(ranges, in_memory)) {
    return absl::OkStatus();
  }
  const uint64_t rounds = ++rounds_on_demand_;
  // If the pages were fetched and are not here, a bad sector is among them.
  if (rounds <= kLeastRoundsOnDemand || whole_.Peek() != nullptr ||
      FetchCosts(records.costs()).Of(rounds, 0) < CostOfWhole() ||
      body_.page_bytes() > body_.cache_limit()) {
    return records.Prefetch(ranges).status();
  }
  const auto fetch = [&]() -> absl::StatusOr<PinnedChunks> {
    const ByteRange all = WholeBody();
    ASSIGN_OR_RETURN(PinnedChunks pinned, BeforeReading({&all, 1}));
    body_.NoteCached(pinned.bytes());
    return pinned;
  };
  return whole_.Get(fetch).status();
}

}  // namespace tally
