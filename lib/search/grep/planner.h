// Makes the plan of a search.

#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "format/member.h"
#include "format/status.h"
#include "lib/search/grep/job.h"
#include "lib/search/grep/plan.h"

namespace tally {

// Call Plan for each segment, from any threads, and then Finish.
class SearchPlanner {
 public:
  // Keeps references to both.
  SearchPlanner(SearchJob& job, SearchPlan& plan);

  // Counts the segment's candidates, and estimates the cost of searching it. If
  // that meets damage, the segment is to be scanned.
  absl::Status Plan(size_t index);
  // Lists the plain pieces to search.
  void Finish();

 private:
  // What the members to be searched have in one segment.
  struct IrregularPart {
    uint64_t bytes = 0;
    bool cuts_line = false;
    bool has_holes = false;  // In the same members.
  };
  struct PlainPart {
    uint64_t bytes = 0;
    std::vector<bool> has_piece;
  };

  void FindIrregularParts();
  // Whether LineAssembler may read on from the excerpts, by their offsets.
  bool ReadsAroundExcerpts(const IrregularPart& irregular) const;
  LineUse UseOf(const Segment& segment, const SegmentPlan& plan) const;
  // False only if the index shows that no line matches a forbidden pattern.
  bool MayHoldForbidden(const Segment& segment, const SegmentPlan& plan) const;
  // Finds the plain parts, if the options leave any members out.
  void ApplyFilter();
  void ApplyTimes(const TimeFilter& times);
  double FilterCost() const;
  uint64_t BytesToSearch(const format::SegmentEntry& entry) const;

  SearchJob& job_;
  SearchPlan& plan_;
  // Both have an entry for every segment.
  std::map<SegmentId, IrregularPart> irregular_;
  std::optional<std::map<SegmentId, PlainPart>> admitted_;
};

}  // namespace tally
