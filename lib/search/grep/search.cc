#include "lib/search/grep/search.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "lib/search/grep/archive_search.h"
#include "lib/search/grep/ordered_output.h"
#include "lib/store/read/segment_tasks.h"

namespace tally {
namespace {

// The share of the memory that output may take while it waits.
constexpr uint64_t kOutputShare = 16;
// What an open archive may have in its cache, and planning a segment may read.
constexpr uint64_t kCachedBytes = 16 << 20;
constexpr uint64_t kMostOpenArchives = 64;

// Some consecutive archives that are open together. Each stage runs the work of
// them all on one pool.
class GroupSearch {
 public:
  // Adds to `totals` as each archive ends.
  GroupSearch(const SearchSpec& spec, ResultSink& sink, SearchTotals& totals)
      : spec_(spec),
        resources_(spec.options.resources),
        sink_(sink),
        totals_(totals),
        output_(sink, spec.options.pause, resources_.memory / kOutputShare) {}

  absl::Status Run(const ArchiveList& archives, size_t first, size_t count) {
    RETURN_IF_ERROR(Open(archives, first, count));
    RETURN_IF_ERROR(Plan());
    ListTasks();
    ShareThreads();
    Begin(0);
    RETURN_IF_ERROR(ParallelFor(tasks_.size(), workers_, [&](size_t i) {
      RunTask(i);
      return absl::OkStatus();
    }));
    return output_.stop_reason();
  }

 private:
  struct Slot {
    absl::Status opened;
    std::unique_ptr<ArchiveSearch> search;  // Until it ends, if it opened.
  };
  struct Task {
    size_t slot = 0;
    std::optional<size_t> index;  // An archive with no work has an empty task.
    double cost = 0;
    int threads = 1;
  };

  absl::Status Open(const ArchiveList& archives, size_t first, size_t count) {
    slots_.resize(count);
    return ParallelFor(count, resources_.threads, [&](size_t i) {
      auto archive = archives.open(first + i);
      slots_[i].opened = archive.status();
      if (archive.ok()) {
        slots_[i].search = std::make_unique<ArchiveSearch>(
            *std::move(archive), first + i, spec_,
            resources_.memory / kOutputShare / count);
      }
      return absl::OkStatus();
    });
  }

  absl::Status Plan() {
    std::vector<ArchiveSearch*> searches;
    std::vector<std::pair<ArchiveSearch*, size_t>> segments;
    for (const Slot& slot : slots_) {
      if (!slot.search) continue;
      searches.push_back(slot.search.get());
      workers_ = std::min(
          workers_, SegmentWorkers(slot.search->job().archive(), resources_));
      for (size_t i = 0; i < slot.search->segment_count(); ++i) {
        segments.emplace_back(slot.search.get(), i);
      }
    }
    RETURN_IF_ERROR(ParallelFor(
        segments.size(), resources_.Workers(2 * kCachedBytes), [&](size_t i) {
          return segments[i].first->PlanSegment(segments[i].second);
        }));
    return ParallelFor(searches.size(), workers_,
                       [&](size_t i) { return searches[i]->MakeTasks(); });
  }

  void ListTasks() {
    for (size_t slot = 0; slot < slots_.size(); ++slot) {
      ArchiveSearch* const search = slots_[slot].search.get();
      const size_t count = search != nullptr ? search->task_count() : 0;
      for (size_t i = 0; i < count; ++i) {
        tasks_.push_back({slot, i, search->Cost(i)});
      }
      if (count == 0) tasks_.push_back({slot});
      if (search != nullptr && search->job().answered()) break;
    }
  }

  // Each task gets threads in proportion to its share of the work still to do,
  // so that none idle when one segment has most of it, or is the last.
  void ShareThreads() {
    double rest = 0;
    for (auto task = tasks_.rbegin(); task != tasks_.rend(); ++task) {
      rest += task->cost;
      const double share = rest > 0 ? task->cost / rest : 0;
      task->threads = std::max<int>(resources_.threads / workers_,
                                    std::lround(share * resources_.threads));
    }
  }

  // A failure stops the output, which keeps the first as the search's result.
  void RunTask(size_t i) {
    const Task& task = tasks_[i];
    TaskSink sink(output_, i);
    if (sink.stopped()) return;
    // With -q, the archives after one that has the answer are not searched.
    if (task.index && task.slot <= first_answered_) {
      ArchiveSearch& search = *slots_[task.slot].search;
      const absl::Status ran = search.Run(*task.index, task.threads, sink);
      if (!ran.ok()) return output_.Stop(ran);
      if (search.job().answered()) first_answered_ = task.slot;
    }
    OrderedOutput::Action last;
    if (i + 1 == tasks_.size() || tasks_[i + 1].slot != task.slot) {
      last = std::bind_front(&GroupSearch::End, this, task.slot);
    }
    sink.Finish(std::move(last)).IgnoreError();
  }

  // These two run in turn, before and after the output of an archive's tasks.
  void Begin(size_t slot) {
    if (!slots_[slot].search) return spec_.problem(slots_[slot].opened);
    slots_[slot].search->job().MakeCurrent();
  }

  absl::Status End(size_t slot) {
    if (const auto search = std::move(slots_[slot].search)) {
      RETURN_IF_ERROR(search->Finish(sink_));
      totals_ += search->job().totals();
      if (search->job().answered()) output_.Stop(absl::OkStatus());
    }
    if (slot + 1 < slots_.size() && !output_.stopped()) Begin(slot + 1);
    return absl::OkStatus();
  }

  const SearchSpec& spec_;
  const Resources& resources_;
  ResultSink& sink_;
  SearchTotals& totals_;
  OrderedOutput output_;
  int workers_ = resources_.threads;
  std::vector<Slot> slots_;
  std::vector<Task> tasks_;
  std::atomic<size_t> first_answered_ = kMostOpenArchives;
};

}  // namespace

absl::StatusOr<SearchTotals> Search(const ArchiveList& archives,
                                    const Matcher& matcher,
                                    const SearchOptions& options,
                                    ResultSink& sink) {
  absl::Status first_problem;
  SearchSpec spec = {matcher, options, options.problem};
  if (!spec.problem) {
    spec.problem = [&](const absl::Status& it) { first_problem.Update(it); };
  }
  // The caches of a group take at most a quarter of the memory. Groups start
  // small and double, so that a search that stops early has opened few.
  const size_t most = std::clamp<uint64_t>(
      options.resources.memory / 4 / kCachedBytes, 1, kMostOpenArchives);
  const bool quiet = options.lines.report == Report::kNothing;
  SearchTotals totals;
  for (size_t first = 0; first < archives.size;) {
    const size_t count = std::min({first + 1, most, archives.size - first});
    RETURN_IF_ERROR(
        GroupSearch(spec, sink, totals).Run(archives, first, count));
    if (quiet && totals.members_found > 0) break;
    first += count;
  }
  RETURN_IF_ERROR(first_problem);
  return totals;
}

absl::StatusOr<SearchTotals> Search(const Archive& archive,
                                    const Matcher& matcher,
                                    const SearchOptions& options,
                                    ResultSink& sink) {
  return Search(ListOfOne(archive), matcher, options, sink);
}

}  // namespace tally
