// What a search will do in each segment of an archive.

#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "lib/search/grep/candidates.h"
#include "lib/search/grep/job.h"

namespace tally {

// What is needed of the candidates' lines.
enum class LineUse {
  kConfirm,  // Their text, for the matcher.
  kPrint,    // Their text alone, as all of them are selected.
  kCount,    // How many each piece has, as they are also not printed.
};

struct SegmentPlan {
  const format::SegmentEntry* entry = nullptr;
  // Unless every line must be searched.
  std::optional<Candidates> candidates;
  // The pieces of the plain members that may have to be searched, ascending.
  std::vector<uint32_t> plain_pieces;
  Surroundings surroundings;  // To take with each candidate.
  LineUse use = LineUse::kConfirm;
  bool outside_times = false;  // If so, it is skipped.
  double cost = 0;             // Of searching it, in nanoseconds of one core.

  // What the search went on to do, for Explain.
  mutable std::atomic<uint32_t> methods_used = 0;  // A bit for each.
  mutable std::atomic<uint64_t> pages_read = 0;

  bool skipped() const { return candidates && candidates->rows == 0; }
};

// One plan for each of the commit's segments, in its order. SearchPlanner fills
// them in.
class SearchPlan {
 public:
  explicit SearchPlan(const Archive& archive);

  std::deque<SegmentPlan>& segments() { return segments_; }
  const std::deque<SegmentPlan>& segments() const { return segments_; }
  // The commit must have the segment.
  const SegmentPlan& Of(SegmentId id) const;

  // For -q: a plan that looks at a few of this one's candidates, and at nothing
  // else. Nothing if they would not be much fewer.
  std::optional<SearchPlan> Sample() const;
  bool is_sample() const { return is_sample_; }

  void Explain(const std::function<void(std::string_view)>& say) const;

 private:
  SearchPlan() = default;

  std::deque<SegmentPlan> segments_;
  bool is_sample_ = false;
};

struct MethodCost {
  SearchMethod method = SearchMethod::kScan;
  std::optional<DecodeStrategy> strategy;  // Unless it is a scan.
  double cost = 0;
};

// The cheapest method, within the job's budget, to get and match the lines of
// the plan's candidates in pieces of `bytes` in all. `surroundings` stand in
// for the plan's own.
MethodCost ChooseMethod(const SearchJob& job, const Segment& segment,
                        const SegmentPlan& plan, Surroundings surroundings,
                        uint64_t bytes);

// The cost of reading and matching `bytes` of the segment.
double ScanCost(const SearchJob& job, const Segment& segment, uint64_t bytes);

}  // namespace tally
