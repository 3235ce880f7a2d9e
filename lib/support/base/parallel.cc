#include "lib/support/base/parallel.h"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <system_error>
#include <thread>
#include <vector>

#include "lib/support/base/limits.h"
#include "lib/support/base/run_guarded.h"

namespace tally {
namespace {

void TryStart(const std::function<void()>& work,
              std::vector<std::jthread>& threads) {
  try {
    threads.emplace_back(work);
  } catch (const std::system_error&) {
    // The threads that did start, or the caller's, do the work.
  }
}

}  // namespace

Resources Resources::WithDefaults(int threads, uint64_t memory) {
  if (threads > 0 && memory > 0) return {threads, memory};
  const ProcessLimits limits = ProcessLimits::Current();
  if (threads == 0) threads = limits.DefaultThreads();
  return {threads, memory > 0 ? memory : limits.DefaultMemory(threads)};
}

int Resources::Cores() { return ProcessLimits::Current().DefaultThreads(); }

int Resources::Workers(uint64_t bytes) const {
  return static_cast<int>(
      std::clamp<uint64_t>(memory / std::max<uint64_t>(bytes, 1), 1, threads));
}

absl::Status ParallelFor(size_t count, int threads,
                         const std::function<absl::Status(size_t)>& task) {
  std::atomic<size_t> next = 0;
  std::mutex mutex;
  size_t earliest = count;
  absl::Status failure;
  const auto work = [&] {
    for (size_t i = next++; i < count; i = next++) {
      absl::Status status = RunGuarded([&] { return task(i); });
      if (status.ok()) continue;
      next = count;
      const std::lock_guard lock(mutex);
      if (i < earliest) {
        earliest = i;
        failure = std::move(status);
      }
    }
  };
  std::vector<std::jthread> helpers;
  for (size_t i = 1; i < std::min<size_t>(count, threads); ++i) {
    TryStart(work, helpers);
  }
  work();
  helpers.clear();
  return failure;
}

class Pipeline::State {
 public:
  State(int workers, size_t backlog)
      : most_workers_(workers), backlog_(std::max<size_t>(backlog, 1)) {}

  ~State() {
    {
      const std::lock_guard lock(mutex_);
      closing_ = true;
    }
    submitted_.notify_all();
    workers_.clear();
  }

  absl::Status Submit(Step task, Step completion) {
    RETURN_IF_ERROR(RunCompletions(backlog_ - 1));
    if (workers_.size() < most_workers_) TryStart([this] { Work(); }, workers_);
    if (workers_.empty()) {
      failure_ = RunGuarded(task);
      task = nullptr;
      if (failure_.ok()) failure_ = completion();
      return failure_;
    }
    {
      const std::lock_guard lock(mutex_);
      jobs_.push_back({std::move(task), std::move(completion)});
    }
    submitted_.notify_one();
    return absl::OkStatus();
  }

  // Only the caller's thread changes the number of jobs.
  absl::Status Advance() {
    return RunCompletions(std::max<size_t>(jobs_.size(), 1) - 1);
  }

  // Runs the completions that are due, and more until at most `held` jobs
  // remain.
  absl::Status RunCompletions(size_t held) {
    while (failure_.ok()) {
      std::unique_lock lock(mutex_);
      if (jobs_.empty() || (jobs_.size() <= held && !jobs_.front().result)) {
        break;
      }
      finished_.wait(lock, [&] { return jobs_.front().result.has_value(); });
      const Job job = std::move(jobs_.front());
      jobs_.pop_front();
      --started_;
      lock.unlock();
      failure_ = job.result->ok() ? job.completion() : *job.result;
    }
    return failure_;
  }

 private:
  struct Job {
    Step task;
    Step completion;
    std::optional<absl::Status> result;
  };

  void Work() {
    std::unique_lock lock(mutex_);
    while (true) {
      submitted_.wait(lock,
                      [&] { return closing_ || started_ < jobs_.size(); });
      if (closing_) return;
      Job& job = jobs_[started_++];  // A deque's elements stay in place.
      lock.unlock();
      absl::Status result = RunGuarded(job.task);
      job.task = nullptr;
      lock.lock();
      job.result = std::move(result);
      finished_.notify_one();
    }
  }

  const size_t most_workers_;
  const size_t backlog_;
  absl::Status failure_;
  std::vector<std::jthread> workers_;

  std::mutex mutex_;  // Guards all below.
  std::condition_variable submitted_;
  std::condition_variable finished_;
  std::deque<Job> jobs_;
  size_t started_ = 0;
  bool closing_ = false;
};

Pipeline::Pipeline(int workers, size_t backlog)
    : state_(std::make_unique<State>(workers, backlog)) {}

Pipeline::~Pipeline() = default;

absl::Status Pipeline::Submit(Step task, Step completion) {
  return state_->Submit(std::move(task), std::move(completion));
}

absl::Status Pipeline::Advance() { return state_->Advance(); }

absl::Status Pipeline::Drain() { return state_->RunCompletions(0); }

}  // namespace tally
