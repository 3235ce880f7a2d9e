// The search of one archive, as tasks for a pool.

#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "format/status.h"
#include "lib/search/grep/irregular.h"
#include "lib/search/grep/job.h"
#include "lib/search/grep/ordered_output.h"
#include "lib/search/grep/plain.h"
#include "lib/search/grep/plan.h"
#include "lib/search/grep/planner.h"

namespace tally {

// The tasks that carry out one plan, in the order of their output: the plain
// members of each segment, and then the batches of irregular ones.
class PlanTasks {
 public:
  PlanTasks(SearchJob& job, const SearchPlan& plan)
      : job_(job), plain_(job, plan), irregular_(job, plan) {}

  size_t size() const { return plain_.task_count() + irregular_.task_count(); }
  double Cost(size_t task) const;
  absl::Status Run(size_t task, int threads, TaskSink& sink);
  absl::Status ListUnvisited() { return plain_.ListUnvisited(); }

 private:
  SearchJob& job_;
  PlainSearch plain_;
  IrregularSearch irregular_;
};

// Its calls come in the order below. Those for different segments may run at
// once, and so may those for different tasks.
class ArchiveSearch {
 public:
  // The arguments are those of SearchJob.
  ArchiveSearch(std::shared_ptr<const Archive> archive, size_t index,
                const SearchSpec& spec, uint64_t sort_bytes);

  SearchJob& job() { return job_; }

  size_t segment_count() const { return plan_.segments().size(); }
  absl::Status PlanSegment(size_t segment);

  // For -q, tries a few of the candidates first. If one matches, the job is
  // answered and there are no tasks.
  absl::Status MakeTasks();

  size_t task_count() const { return tasks_ ? tasks_->size() : 0; }
  double Cost(size_t task) const { return tasks_->Cost(task); }
  absl::Status Run(size_t task, int threads, TaskSink& sink);

  // Writes the output that had to wait for every task.
  absl::Status Finish(ResultSink& sink);

 private:
  absl::Status SearchSample(const SearchPlan& sample);
  void ShareProgress();

  const std::shared_ptr<const Archive> archive_;
  const size_t index_;
  SearchJob job_;
  SearchPlan plan_;
  SearchPlanner planner_;
  std::optional<PlanTasks> tasks_;
  // Bytes of progress: for each task by its cost, and last the rest.
  std::vector<uint64_t> progress_;
};

}  // namespace tally
