#include "lib/search/grep/archive_search.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "lib/search/grep/undated.h"

namespace tally {

double PlanTasks::Cost(size_t task) const {
  const size_t plain = plain_.task_count();
  return task < plain ? plain_.Cost(task) : irregular_.Cost(task - plain);
}

absl::Status PlanTasks::Run(size_t task, int threads, TaskSink& sink) {
  const size_t plain = plain_.task_count();
  const absl::Status status = task < plain
                                  ? plain_.Run(task, threads, sink)
                                  : irregular_.Run(task - plain, threads, sink);
  // A task is cut short when -q has its answer, which no failure changes.
  if (job_.answered()) return absl::OkStatus();
  return status.ok() ? job_.failure() : status;
}

ArchiveSearch::ArchiveSearch(std::shared_ptr<const Archive> archive,
                             size_t index, const SearchSpec& spec,
                             uint64_t sort_bytes)
    : archive_(std::move(archive)),
      index_(index),
      job_(*archive_, index, spec, sort_bytes),
      plan_(*archive_),
      planner_(job_, plan_) {
  spec.options.resources.progress.Expect(archive_->commit().content_bytes());
}

absl::Status ArchiveSearch::PlanSegment(size_t segment) {
  RETURN_IF_ERROR(planner_.Plan(segment));
  // Hundreds of remote archives are planned together. What was fetched is left
  // to the cache that they share, which is bounded.
  if (archive_->remote()) {
    archive_->ForgetSegment(plan_.segments()[segment].entry->id);
  }
  return absl::OkStatus();
}

absl::Status ArchiveSearch::MakeTasks() {
  planner_.Finish();
  // The times of lines can be told only if all the candidates are taken.
  if (job_.options().lines.report == Report::kNothing && !job_.needs_times()) {
    if (const std::optional<SearchPlan> sample = plan_.Sample()) {
      RETURN_IF_ERROR(SearchSample(*sample));
    }
  }
  if (!job_.answered()) tasks_.emplace(job_, plan_);
  ShareProgress();
  return job_.failure();
}

absl::Status ArchiveSearch::SearchSample(const SearchPlan& sample) {
  RecordingSink ignored;
  OrderedOutput output(ignored, nullptr, 0);
  PlanTasks tasks(job_, sample);
  for (size_t i = 0; i < tasks.size() && !job_.answered(); ++i) {
    TaskSink sink(output, i);
    RETURN_IF_ERROR(tasks.Run(i, job_.options().resources.threads, sink));
    RETURN_IF_ERROR(sink.Finish(nullptr));
  }
  return absl::OkStatus();
}

void ArchiveSearch::ShareProgress() {
  uint64_t bytes = archive_->commit().content_bytes();
  double rest = 1;
  for (size_t i = 0; i < task_count(); ++i) rest += Cost(i);
  for (size_t i = 0; i < task_count(); ++i) {
    const double share = static_cast<double>(bytes) * Cost(i) / rest;
    progress_.push_back(std::min(static_cast<uint64_t>(share), bytes));
    bytes -= progress_.back();
    rest = std::max(rest - Cost(i), 1.0);
  }
  progress_.push_back(bytes);
}

absl::Status ArchiveSearch::Run(size_t task, int threads, TaskSink& sink) {
  if (!job_.answered()) RETURN_IF_ERROR(tasks_->Run(task, threads, sink));
  return job_.options().resources.progress.Advance(progress_[task]);
}

absl::Status ArchiveSearch::Finish(ResultSink& sink) {
  const SearchOptions& options = job_.options();
  if (job_.lists_all()) RETURN_IF_ERROR(tasks_->ListUnvisited());
  if (job_.times() != nullptr && !job_.answered()) {
    RETURN_IF_ERROR(FindUndatedMembers(job_));
  }
  RETURN_IF_ERROR(job_.failure());
  RETURN_IF_ERROR(options.resources.progress.Advance(progress_.back()));
  if (job_.sorter() != nullptr) RETURN_IF_ERROR(job_.sorter()->MoveTo(sink));
  job_.TellUndated();
  if (options.explain) {
    if (!tasks_) {
      options.explain(index_, "a sample of the candidates held a match");
    }
    plan_.Explain(std::bind_front(options.explain, index_));
  }
  return absl::OkStatus();
}

}  // namespace tally
