// Output in the order of the tasks, from tasks that run at once.

#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <functional>
#include <map>
#include <mutex>
#include <string_view>
#include <utility>

#include "format/status.h"
#include "lib/search/output/sink.h"

namespace tally {

// The earliest unfinished task has the turn, and writes straight to the sink.
// Later ones buffer their output, and wait for the turn once the buffers are
// full. So tasks must start in order, as those of ParallelFor do. Thread-safe.
class OrderedOutput {
 public:
  using Action = std::function<absl::Status()>;

  // `flush` may be empty. It is called in turn, after each task's output.
  OrderedOutput(ResultSink& sink, Action flush, size_t most_buffered)
      : sink_(sink), flush_(std::move(flush)), most_buffered_(most_buffered) {}

  // Makes every task's calls fail with Cancelled from now on. Only the first
  // reason is kept, and it may be OK.
  void Stop(const absl::Status& reason);
  bool stopped() const { return stopped_; }
  absl::Status stop_reason();

 private:
  friend class TaskSink;

  // What a task has handed over ahead of its turn.
  struct Pending {
    RecordingSink buffer;
    Action last;
    bool ends_task = false;
  };

  absl::Status StopOnFailure(absl::Status status);
  absl::Status Flush();
  absl::Status Release(RecordingSink& buffer);
  absl::Status Complete(Pending& pending);

  ResultSink& sink_;
  const Action flush_;
  const size_t most_buffered_;
  std::atomic<size_t> buffered_ = 0;

  std::mutex mutex_;  // Guards changes to all below.
  std::condition_variable changed_;
  std::atomic<size_t> turn_ = 0;
  std::atomic<bool> stopped_ = false;
  absl::Status stop_reason_;
  std::multimap<size_t, Pending> pending_;  // By task, and then by age.
};

// The sink of one task. A failure of the output's sink stops the output.
class TaskSink final : public ResultSink {
 public:
  TaskSink(OrderedOutput& output, size_t index)
      : output_(output), index_(index) {}
  // Stops the output if the task is unfinished, so that no one waits for it.
  ~TaskSink() override;

  absl::Status Write(std::string_view bytes) override {
    return Forward(&ResultSink::Write, bytes);
  }
  absl::Status OpenGroup(std::string_view separator) override {
    return Forward(&ResultSink::OpenGroup, separator);
  }
  absl::Status BinaryMatches(std::string_view name) override {
    return Forward(&ResultSink::BinaryMatches, name);
  }

  bool stopped() const { return output_.stopped(); }

  // Returns when every earlier task has finished.
  absl::Status AwaitTurn();
  // Never waits. Flushes the output so far, now or as soon as its turn comes.
  absl::Status Flush();
  // Never waits. `last` may be empty. It runs in turn after this task's output,
  // perhaps later and on another thread, and may use the output's sink.
  absl::Status Finish(OrderedOutput::Action last);

 private:
  absl::Status Forward(absl::Status (ResultSink::*call)(std::string_view),
                       std::string_view bytes);

  OrderedOutput& output_;
  const size_t index_;
  RecordingSink buffer_;
  bool has_turn_ = false;
  bool finished_ = false;
};

// What a task fails with once its work is no longer wanted.
inline absl::Status SearchStopped() {
  return absl::CancelledError("the search has stopped");
}

}  // namespace tally
