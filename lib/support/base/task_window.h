// Loops whose tasks wait for remote reads.
//
// Such a loop begins as ParallelFor does, with a thread for each of its
// workers. Once a task has to wait for a remote source, it takes as many
// threads as that source has connections, so that the waits overlap. To keep to
// its cores and its memory, a task then goes through three stages:
//
// 1. At any time it may read a few pages.
// 2. After AwaitRoom it may fetch much, such as a whole segment.
// 3. After AwaitWorker it may decode. Only the earliest unfinished tasks get
//    this far, which are those that ParallelFor would be running.
//
// A task waits only for earlier ones. It must not do so while it holds a lock
// that they may need. Loops may be nested. Outside them nothing here waits.

#pragma once

#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <mutex>
#include <vector>

#include "format/status.h"

namespace tally {

// As ParallelFor, on `workers` threads unless the tasks wait. Those that are
// not yet workers may fetch about a sixteenth of `memory` together.
absl::Status ParallelForReading(
    size_t count, int workers, uint64_t memory,
    const std::function<absl::Status(size_t)>& task);

// Says that this thread is about to wait for a source that serves so many
// requests at once.
void ExpectWaits(int requests_in_flight);

// Both are Cancelled if an earlier task has failed.
absl::Status AwaitRoom(uint64_t bytes);
absl::Status AwaitWorker();

// How many tasks, this thread's among them, may be reading now.
size_t TasksReading();

// The stages of one loop's tasks, for a loop that has threads of its own.
// Thread-safe.
class TaskWindow {
 public:
  // `widen` may be empty. It hears how many tasks could overlap their waits.
  using Widen = std::function<void(size_t)>;
  TaskWindow(int workers, uint64_t memory, Widen widen = nullptr);

  // Tasks are added in ascending order.
  void Add(size_t task);
  void Remove(size_t task);
  // Makes the waits of `task` and all later ones fail.
  void CancelFrom(size_t task);

  // While it lives, the functions above act for `task` on this thread.
  class Scope {
   public:
    // `outer` is the task that runs the loop, if any, and outlives this one.
    Scope(TaskWindow& window, size_t task, const Scope* outer = nullptr);
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope();

    // This thread's innermost, or null.
    static const Scope* Current();

    void ExpectWaits(size_t requests_in_flight) const;
    absl::Status AwaitRoom(uint64_t bytes) const;
    absl::Status AwaitWorker() const;
    size_t TasksReading() const;

   private:
    TaskWindow& window_;
    const size_t task_;
    const Scope* const outer_;
    const Scope* const hidden_;
  };

 private:
  // Waits until `task` is among the earliest `places`.
  absl::Status AwaitPlace(size_t task, size_t places);

  const size_t workers_;
  const uint64_t ahead_bytes_;
  const Widen widen_;

  std::mutex mutex_;  // Guards all below.
  std::condition_variable moved_;
  std::vector<size_t> unfinished_;  // Ascending.
  size_t waiting_ = 0;
  size_t cancelled_from_ = SIZE_MAX;
};

}  // namespace tally
