// Work spread over threads. A task that runs out of memory fails with
// ResourceExhausted, and a thread that cannot start leaves its share to others.

#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>

#include "format/status.h"
#include "lib/support/base/progress.h"

namespace tally {

// What a job may use, and who watches it.
struct Resources {
  static constexpr uint64_t kUsualMemory = uint64_t{1280} << 20;

  int threads = 1;
  uint64_t memory = kUsualMemory;
  Progress progress;

  // In both, 0 asks for the default, which fits the limits of the process.
  static Resources WithDefaults(int threads, uint64_t memory);
  static int Cores();

  // How many tasks that each need `bytes` may run at once. At least one.
  int Workers(uint64_t bytes) const;
};

// Runs task(0) to task(count - 1) on up to `threads` threads, the caller's
// among them. Starts no task after one fails, and returns the earliest failure.
absl::Status ParallelFor(size_t count, int threads,
                         const std::function<absl::Status(size_t)>& task);

// Runs each task on a worker thread, and then its completion on the caller's,
// in the order of submission. For use from one thread.
class Pipeline {
 public:
  using Step = std::function<absl::Status()>;

  // At most `backlog` tasks are held, from submission to the end of the
  // completion. With no workers, Submit runs both steps itself.
  Pipeline(int workers, size_t backlog);
  // Waits for the running tasks, and drops the rest with all the completions.
  ~Pipeline();

  // First runs the completions that are due, waiting if the backlog is full.
  // After a step has failed, does nothing and returns that failure.
  absl::Status Submit(Step task, Step completion);

  // Waits for the oldest task, if there is one, and runs its completion.
  absl::Status Advance();

  // Runs all the remaining steps.
  absl::Status Drain();

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace tally
