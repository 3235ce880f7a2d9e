// The search of members that are one piece each, segment by segment.

#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "format/member.h"
#include "format/status.h"
#include "lib/search/grep/job.h"
#include "lib/search/grep/member_searcher.h"
#include "lib/search/grep/ordered_output.h"
#include "lib/search/grep/plan.h"

namespace tally {

// Has one task for each segment in which the plan looks for such members.
// Different tasks may run at once.
class PlainSearch {
 public:
  PlainSearch(SearchJob& job, const SearchPlan& plan);

  size_t task_count() const { return segments_.size(); }
  double Cost(size_t task) const { return segments_[task]->cost; }
  absl::Status Run(size_t task, int threads, TaskSink& sink);

  // For -c and -L, after all the tasks: the files that none had a reason to
  // visit, and so have no selected line.
  absl::Status ListUnvisited();

 private:
  // Every member of a segment that is scanned is looked up. If they are few,
  // this does so before the task has its turn, so that the waits overlap.
  void PrefetchUsers(const SegmentPlan& plan) const;
  // Whether `plan` is the first of the segments that take long, and is likely
  // to print much.
  bool StartsLongOutput(const SegmentPlan& plan) const;
  // Searches a few small pieces from the start of `rest`, and removes them.
  // Then previews the next, if it is large.
  absl::Status SearchFirstPieces(const SegmentPlan& plan,
                                 std::span<const uint32_t>& rest,
                                 MemberSearcher& searcher, TaskSink& sink);
  absl::Status PreviewPiece(const SegmentPlan& plan, uint32_t piece,
                            double allowance, MemberSearcher& searcher,
                            TaskSink& sink);
  absl::Status SearchPieces(const SegmentPlan& plan,
                            std::span<const uint32_t> pieces, int threads,
                            MemberSearcher& searcher);
  bool WasVisited(const Member& member) const;

  SearchJob& job_;
  std::vector<const SegmentPlan*> segments_;
  double cost_ = 0;
  // The pieces whose members were searched or reported lost, ascending.
  std::map<SegmentId, std::vector<uint32_t>> visited_;
};

}  // namespace tally
