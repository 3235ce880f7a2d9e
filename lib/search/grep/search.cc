#include "lib/search/grep/search.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "lib/search/grep/archive_search.h"
#include "lib/search/grep/ordered_output.h"
#include "lib/store/read/segment_tasks.h"
#include "lib/support/base/task_window.h"

namespace tally {
namespace {

// The share of the memory that output may take while it waits.
constexpr uint64_t kOutputShare = 16;
// What an open archive may have in its cache, and planning a segment may read.
constexpr uint64_t kCachedBytes = 16 << 20;
constexpr uint64_t kMostOpenArchives = 64;
constexpr uint64_t kMostOpenRemoteArchives = 1024;
// The share of the memory that the caches of a group may take.
constexpr uint64_t kCacheShare = 4;

// About what an archive holds while it waits for its turn.
uint64_t HeldBy(const Archive& archive) {
  if (!archive.remote()) return kCachedBytes;
  // Its commit, a plan for each segment, and the heads of its catalogs.
  constexpr uint64_t kBytesPerPart = 64 << 10;
  constexpr uint64_t kBytesPerMember = 8;
  const format::Commit& commit = archive.commit();
  return (2 + commit.segments.size()) * kBytesPerPart +
         commit.members * kBytesPerMember;
}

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

  // Searches `count` archives from `first`, or more if they are remote.
  absl::Status Run(const ArchiveList& archives, size_t first, size_t count) {
    RETURN_IF_ERROR(Open(archives, first, count));
    RETURN_IF_ERROR(Plan());
    ListTasks();
    ShareThreads();
    Begin(0);
    const absl::Status ran = ParallelForReading(
        tasks_.size(), workers_, resources_.memory, [&](size_t i) {
          RunTask(i);
          return output_.stopped() ? SearchStopped() : absl::OkStatus();
        });
    return absl::IsCancelled(ran) || ran.ok() ? output_.stop_reason() : ran;
  }

  // How many archives it has searched.
  size_t size() const { return slots_.size(); }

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

  using Opened = std::vector<absl::StatusOr<std::shared_ptr<const Archive>>>;

  // Each stage of a group takes some rounds however few its archives are. So
  // remote ones are opened until their caches would fill their share.
  absl::StatusOr<Opened> OpenArchives(const ArchiveList& archives, size_t first,
                                      size_t count) const {
    const uint64_t room = resources_.memory / kCacheShare;
    const size_t most =
        std::min<size_t>(archives.size - first, kMostOpenRemoteArchives);
    Opened opened;
    uint64_t held = 0;
    for (bool remote = false; opened.size() < count;) {
      const size_t done = opened.size();
      opened.resize(count);
      RETURN_IF_ERROR(ParallelForReading(
          count - done, resources_.threads, 0, [&](size_t i) {
            opened[done + i] = archives.open(first + done + i);
            return absl::OkStatus();
          }));
      for (size_t i = done; i < count; ++i) {
        if (!opened[i].ok()) continue;
        remote |= (*opened[i])->remote();
        held += HeldBy(**opened[i]);
        if (done > 0 && held > room) {
          opened.resize(i);
          return opened;
        }
      }
      // The rest are taken to be like these. A few more are not worth a round.
      const size_t fitting = remote ? std::min(room / (held / count), most) : 0;
      if (fitting > count + count / 4) count = fitting;
    }
    return opened;
  }

  absl::Status Open(const ArchiveList& archives, size_t first, size_t count) {
    ASSIGN_OR_RETURN(Opened opened, OpenArchives(archives, first, count));
    slots_.resize(opened.size());
    return ParallelForReading(
        slots_.size(), resources_.threads, 0, [&](size_t i) {
          slots_[i].opened = opened[i].status();
          if (opened[i].ok()) {
            slots_[i].search = std::make_unique<ArchiveSearch>(
                *std::move(opened[i]), first + i, spec_,
                resources_.memory / kOutputShare / slots_.size());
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
    RETURN_IF_ERROR(ParallelForReading(
        segments.size(), resources_.Workers(2 * kCachedBytes),
        resources_.memory, [&](size_t i) {
          return segments[i].first->PlanSegment(segments[i].second);
        }));
    return ParallelForReading(
        searches.size(), workers_, resources_.memory,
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
  std::atomic<size_t> first_answered_ = SIZE_MAX;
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
  // Groups start small and double, so that a search that stops early has opened
  // few.
  const size_t most = std::clamp<uint64_t>(
      options.resources.memory / kCacheShare / kCachedBytes, 1,
      kMostOpenArchives);
  const bool quiet = options.lines.report == Report::kNothing;
  SearchTotals totals;
  for (size_t first = 0; first < archives.size;) {
    const size_t count = std::min({first + 1, most, archives.size - first});
    GroupSearch group(spec, sink, totals);
    RETURN_IF_ERROR(group.Run(archives, first, count));
    if (quiet && totals.members_found > 0) break;
    first += group.size();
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
