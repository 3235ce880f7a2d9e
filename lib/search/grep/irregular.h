// The search of members that are cut into several pieces, sparse or UTF-16.

#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "format/member.h"
#include "format/status.h"
#include "lib/search/grep/job.h"
#include "lib/search/grep/line_assembler.h"
#include "lib/search/grep/member_searcher.h"
#include "lib/search/grep/ordered_output.h"
#include "lib/search/grep/piece_texts.h"
#include "lib/search/grep/plan.h"
#include "lib/search/grep/range_reader.h"

namespace tally {

// Lays the members' extents end to end, in the order in which they are stored,
// and cuts them into batches of about a segment each. A batch is a task. Tasks
// fetch their text at once, and feed it in turn to one searcher.
class IrregularSearch {
 public:
  IrregularSearch(SearchJob& job, const SearchPlan& plan);

  size_t task_count() const { return batches_.size(); }
  double Cost(size_t task) const { return batches_[task].cost; }
  // The tasks must follow each other in the output's order.
  absl::Status Run(size_t task, int threads, TaskSink& sink);

 private:
  // A member to search.
  struct Target {
    const Member* member = nullptr;
    // Set if other targets have the same extents.
    std::optional<MemberSearcher::ContentId> shared;
    bool repeats = false;  // An earlier one has them.
  };
  // One of its extents, or all of them if it repeats.
  struct Step {
    Target target;
    size_t extent = 0;
  };
  struct Batch {
    std::vector<Step> steps;
    double cost = 0;
  };

  std::vector<Target> ListTargets();
  std::vector<Batch> MakeBatches(std::span<const Target> targets) const;
  double CostOf(const Extent& extent) const;
  // Nothing if no part of the step's piece is needed.
  std::optional<Need> NeedOf(const Step& step) const;

  absl::Status PreviewFirst(TaskSink& sink);
  absl::StatusOr<SegmentTexts> Fetch(std::span<const Step> steps, int threads);
  absl::Status Search(std::span<const Step> steps, SegmentTexts& texts,
                      int threads);
  absl::Status SearchAgain(const Target& target, int threads);
  absl::Status SearchExtent(const Step& step, SegmentTexts& texts);
  absl::Status Feed(const Step& step, SegmentTexts& texts);

  SearchJob& job_;
  const SearchPlan& plan_;
  const bool factor_in_holes_;
  std::vector<Batch> batches_;

  // For one task at a time.
  MemberSearcher searcher_;
  RangeReader reader_;
  std::optional<LineAssembler> assembler_;  // Until its member ends.
  PieceId first_piece_;                     // Of the last member begun.
};

}  // namespace tally
