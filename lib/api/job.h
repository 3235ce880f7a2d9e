// One long call, as its JobOptions describe it.

#pragma once

#include <cstdint>
#include <mutex>
#include <utility>

#include "lib/api/guard.h"
#include "lib/include/tally/job.h"
#include "lib/support/base/content.h"
#include "lib/support/base/listener.h"
#include "lib/support/base/parallel.h"
#include "lib/support/base/progress.h"

namespace tally::api {

// Runs the caller's callbacks one at a time. Once one of them has stopped the
// job it runs no more, and the work learns of that at its next Advance, of
// which there is always one before a commit point. Thread-safe.
class Job final : private Watcher {
 public:
  explicit Job(JobOptions options) : options_(std::move(options)) {}

  // Checks the options, and reports progress for the first time.
  absl::Status Start();

  // These refer to the job.
  Resources resources();
  Reporter problems();
  Reporter notices();
  Reporter warnings();
  // `delivered` may be empty.
  Listener listener(const PathVisitor& delivered = nullptr);
  // `callback`, run through Call. Empty if `callback` is.
  PathVisitor GuardVisitor(const PathVisitor& callback);

  // Runs `callback`, which returns a status, unless the job has stopped. A
  // failure stops the job. Returns what stopped it, if anything has.
  template <typename Callback>
  absl::Status Call(const Callback& callback) {
    const std::lock_guard lock(mutex_);
    if (stop_.ok()) stop_ = CallOut(callback);
    return stop_;
  }

  // Stopped work fails with Cancelled. This replaces that with the cause.
  template <typename Result>
  Result Explain(Result result) {
    const std::lock_guard lock(mutex_);
    return result.ok() || stop_.ok() ? std::move(result) : Result(stop_);
  }

 private:
  void Expect(uint64_t bytes) override;
  bool Advance(uint64_t bytes) override;

  const JobOptions options_;

  std::mutex mutex_;  // Guards all below.
  JobProgress progress_;
  absl::Status stop_;
};

// Runs `work(job)` as the body of a public call.
template <typename Work>
auto RunJob(const JobOptions& options, const Work& work) noexcept {
  return Guarded([&]() -> decltype(work(std::declval<Job&>())) {
    Job job(options);
    RETURN_IF_ERROR(job.Start());
    return job.Explain(work(job));
  });
}

}  // namespace tally::api
