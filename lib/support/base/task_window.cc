#include "lib/support/base/task_window.h"

#include <algorithm>
#include <exception>
#include <optional>
#include <thread>
#include <utility>

#include "lib/support/base/run_guarded.h"

namespace tally {
namespace {

constexpr size_t kMostWaitingThreads = 256;
constexpr uint64_t kAheadShare = 16;
// More would only delay the bytes that the workers need first.
constexpr uint64_t kMostAheadBytesPerWorker = 32 << 20;

thread_local const TaskWindow::Scope* current_task_scope = nullptr;

class ReadingLoop {
 public:
  using Task = std::function<absl::Status(size_t)>;

  ReadingLoop(size_t count, int workers, uint64_t memory, const Task& task)
      : task_(task),
        window_(workers, memory, [this](size_t tasks) { Widen(tasks); }),
        end_(count) {}

  absl::Status Run(size_t workers) {
    const std::optional<size_t> first = Take();
    Widen(workers);
    Work(first);
    // Every task is taken or dropped, so no more threads will start.
    threads_.clear();
    return failure_;
  }

 private:
  // Each thread is given its first task, so that the window knows at once how
  // many share the connections.
  void Widen(size_t tasks) {
    const std::lock_guard lock(mutex_);
    if (next_ >= end_ || threads_.size() + 1 >= tasks) return;
    const size_t last = std::min(end_, next_ + tasks - threads_.size() - 1);
    for (size_t i = next_; i < last; ++i) window_.Add(i);
    try {
      for (; next_ < last; ++next_) {
        threads_.emplace_back(&ReadingLoop::Work, this, next_);
      }
    } catch (const std::exception&) {
      // The threads that did start take the rest.
      for (size_t i = next_; i < last; ++i) window_.Remove(i);
    }
  }

  std::optional<size_t> Take() {
    const std::lock_guard lock(mutex_);
    if (next_ >= end_) return std::nullopt;
    window_.Add(next_);
    return next_++;
  }

  void Work(std::optional<size_t> index) {
    for (; index; index = Take()) {
      const TaskWindow::Scope scope(window_, *index, outer_);
      absl::Status status = RunGuarded([&] { return task_(*index); });
      if (!status.ok()) Fail(*index, std::move(status));
      window_.Remove(*index);
    }
  }

  void Fail(size_t index, absl::Status status) {
    const std::lock_guard lock(mutex_);
    if (index >= end_) return;
    end_ = index;
    failure_ = std::move(status);
    window_.CancelFrom(index);
  }

  const Task& task_;
  const TaskWindow::Scope* const outer_ = TaskWindow::Scope::Current();
  TaskWindow window_;

  std::mutex mutex_;  // Guards all below.
  size_t next_ = 0;
  size_t end_;  // The count, or the earliest task that has failed.
  absl::Status failure_;
  std::vector<std::jthread> threads_;
};

}  // namespace

TaskWindow::TaskWindow(int workers, uint64_t memory, Widen widen)
    : workers_(workers),
      ahead_bytes_(
          std::min(memory / kAheadShare, workers * kMostAheadBytesPerWorker)),
      widen_(std::move(widen)) {
  // So that Add, which runs outside a task's guard, does not allocate.
  unfinished_.reserve(std::max(workers_, kMostWaitingThreads));
}

void TaskWindow::Add(size_t task) {
  const std::lock_guard lock(mutex_);
  unfinished_.push_back(task);
}

void TaskWindow::Remove(size_t task) {
  const std::lock_guard lock(mutex_);
  std::erase(unfinished_, task);
  if (waiting_ > 0) moved_.notify_all();
}

void TaskWindow::CancelFrom(size_t task) {
  const std::lock_guard lock(mutex_);
  cancelled_from_ = std::min(cancelled_from_, task);
  moved_.notify_all();
}

absl::Status TaskWindow::AwaitPlace(size_t task, size_t places) {
  std::unique_lock lock(mutex_);
  ++waiting_;
  moved_.wait(lock, [&] {
    return task >= cancelled_from_ || unfinished_.size() <= places ||
           task < unfinished_[places];
  });
  --waiting_;
  return task < cancelled_from_ ? absl::OkStatus()
                                : absl::CancelledError("cancelled");
}

TaskWindow::Scope::Scope(TaskWindow& window, size_t task, const Scope* outer)
    : window_(window),
      task_(task),
      outer_(outer),
      hidden_(std::exchange(current_task_scope, this)) {}

TaskWindow::Scope::~Scope() { current_task_scope = hidden_; }

const TaskWindow::Scope* TaskWindow::Scope::Current() {
  return current_task_scope;
}

void TaskWindow::Scope::ExpectWaits(size_t requests_in_flight) const {
  size_t share = std::min(requests_in_flight, kMostWaitingThreads);
  if (outer_ != nullptr) {
    outer_->ExpectWaits(requests_in_flight);
    share /= outer_->TasksReading();
  }
  if (window_.widen_) window_.widen_(share);
}

// The tasks before this one are taken to want as much as it does. In an inner
// loop, only the first reads ahead of the outer task's turn.
absl::Status TaskWindow::Scope::AwaitRoom(uint64_t bytes) const {
  if (outer_ != nullptr) {
    RETURN_IF_ERROR(task_ == 0 ? outer_->AwaitRoom(bytes)
                               : outer_->AwaitWorker());
  }
  return window_.AwaitPlace(
      task_,
      window_.workers_ + window_.ahead_bytes_ / std::max<uint64_t>(bytes, 1));
}

absl::Status TaskWindow::Scope::AwaitWorker() const {
  if (outer_ != nullptr) RETURN_IF_ERROR(outer_->AwaitWorker());
  return window_.AwaitPlace(task_, window_.workers_);
}

size_t TaskWindow::Scope::TasksReading() const {
  const size_t outer = outer_ != nullptr ? outer_->TasksReading() : 1;
  const std::lock_guard lock(window_.mutex_);
  const size_t unfinished = window_.unfinished_.size();
  return outer *
         (unfinished > window_.waiting_ ? unfinished - window_.waiting_ : 1);
}

absl::Status ParallelForReading(
    size_t count, int workers, uint64_t memory,
    const std::function<absl::Status(size_t)>& task) {
  return ReadingLoop(count, workers, memory, task).Run(workers);
}

void ExpectWaits(int requests_in_flight) {
  if (current_task_scope) current_task_scope->ExpectWaits(requests_in_flight);
}

absl::Status AwaitRoom(uint64_t bytes) {
  return current_task_scope ? current_task_scope->AwaitRoom(bytes)
                            : absl::OkStatus();
}

absl::Status AwaitWorker() {
  return current_task_scope ? current_task_scope->AwaitWorker()
                            : absl::OkStatus();
}

size_t TasksReading() {
  return current_task_scope ? current_task_scope->TasksReading() : 1;
}

}  // namespace tally
