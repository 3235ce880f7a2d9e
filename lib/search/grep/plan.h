// What a search will do in each segment.

#pragma once

#include <atomic>
#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "lib/search/grep/candidates.h"
#include "lib/search/grep/job.h"

namespace tally {

struct SegmentPlan {
  const format::SegmentEntry* entry = nullptr;
  // Unless every line must be searched.
  std::optional<Candidates> candidates;
  // The pieces of the plain members that may have to be searched, ascending.
  std::vector<uint32_t> plain_pieces;
  double cost = 0;  // Of searching it, in nanoseconds of one core.

  // What the search went on to do, for Explain.
  mutable std::atomic<uint32_t> routes = 0;  // A bit for each Route.
  mutable std::atomic<uint64_t> pages_read = 0;

  bool skipped() const { return candidates && candidates->rows == 0; }
};

// One plan for each of the commit's segments, in its order.
class SearchPlan {
 public:
  // Counts the candidates on all threads. A segment in which that meets damage
  // is to be scanned.
  static absl::StatusOr<SearchPlan> Make(SearchJob& job);

  // For -q: a plan that looks at a few of this one's candidates, and at nothing
  // else. Nothing if they would not be much fewer.
  std::optional<SearchPlan> Sample() const;
  bool is_sample() const { return is_sample_; }

  const std::deque<SegmentPlan>& segments() const { return segments_; }
  // Null if the commit has no such segment.
  const SegmentPlan* Find(SegmentId id) const;

  void Explain(const std::function<void(std::string_view)>& say) const;

 private:
  std::deque<SegmentPlan> segments_;
  bool is_sample_ = false;
};

struct RouteCost {
  Route route = Route::kScan;
  DecodeStrategy way = DecodeStrategy::kCoded;  // Also for a scan, which reads
                                                // its pieces somehow.
  double cost = 0;
};

// The cheapest route to the candidates' lines in pieces of `bytes` in all.
// `candidates` may be null.
RouteCost ChooseRoute(const SearchJob& job, const Segment& segment,
                      const Candidates* candidates, uint64_t bytes);

}  // namespace tally
