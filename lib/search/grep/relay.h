// Output in the order of the tasks, from tasks that run at once.

#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <functional>
#include <map>
#include <mutex>

#include "lib/search/output/sink.h"

namespace tally {

// The earliest unfinished task has the turn, and writes straight through. Later
// ones record their output, and wait for the turn once too much is held. So
// tasks must start in order, as those of ParallelFor do.
class Relay {
 public:
  // `pause` may be empty. It is called in turn, after each task's output.
  Relay(ResultSink& sink, std::function<absl::Status()> pause, size_t most_held)
      : sink_(sink), pause_(std::move(pause)), most_held_(most_held) {}

  // One task's sink. Once the relay has stopped, its calls fail.
  class Leg final : public ResultSink {
   public:
    Leg(Relay& relay, size_t index) : relay_(relay), index_(index) {}
    // Stops the relay if the leg is unfinished, so that no one waits for it.
    ~Leg() override;

    absl::Status Write(std::string_view bytes) override {
      return Pass(&ResultSink::Write, bytes);
    }
    absl::Status OpenGroup(std::string_view separator) override {
      return Pass(&ResultSink::OpenGroup, separator);
    }
    absl::Status BinaryMatches(std::string_view name) override {
      return Pass(&ResultSink::BinaryMatches, name);
    }

    // Returns when every earlier task has finished.
    absl::Status AwaitTurn();
    // Takes the turn, and gets the output so far on its way.
    absl::Status Pause();
    absl::Status Finish();

   private:
    absl::Status Pass(absl::Status (ResultSink::*call)(std::string_view),
                      std::string_view bytes);

    Relay& relay_;
    const size_t index_;
    RecordingSink recorded_;
    bool has_turn_ = false;
    bool finished_ = false;
  };

  bool stopped() const { return stopped_; }
  // The sink's failure, if that is what stopped it.
  absl::Status failure();

 private:
  void Stop(const absl::Status& failure);
  // Stops at a failure, and returns it.
  absl::Status Check(absl::Status status);
  absl::Status Pause() { return pause_ ? Check(pause_()) : absl::OkStatus(); }
  absl::Status Release(RecordingSink& recorded);

  ResultSink& sink_;
  const std::function<absl::Status()> pause_;
  const size_t most_held_;
  std::atomic<size_t> held_ = 0;

  std::mutex mutex_;  // Guards changes to all below.
  std::condition_variable changed_;
  std::atomic<size_t> turn_ = 0;
  std::atomic<bool> stopped_ = false;
  absl::Status failure_;
  std::map<size_t, RecordingSink> finished_;  // Ahead of their turn.
};

}  // namespace tally
