#include "lib/search/grep/ordered_output.h"

#include <utility>

namespace tally {

void OrderedOutput::Stop(const absl::Status& reason) {
  const std::lock_guard lock(mutex_);
  if (!stopped_.exchange(true)) stop_reason_ = reason;
  changed_.notify_all();
}

absl::Status OrderedOutput::stop_reason() {
  const std::lock_guard lock(mutex_);
  return stop_reason_;
}

absl::Status OrderedOutput::StopOnFailure(absl::Status status) {
  if (!status.ok()) Stop(status);
  return status;
}

absl::Status OrderedOutput::Flush() {
  return flush_ ? StopOnFailure(flush_()) : absl::OkStatus();
}

absl::Status OrderedOutput::Release(RecordingSink& buffer) {
  buffered_ -= buffer.bytes();
  return StopOnFailure(buffer.MoveTo(sink_));
}

absl::Status OrderedOutput::Complete(FinishedTask& task) {
  if (stopped_) return SearchStopped();
  RETURN_IF_ERROR(Release(task.buffer));
  if (task.last) RETURN_IF_ERROR(StopOnFailure(task.last()));
  return Flush();
}

TaskSink::~TaskSink() {
  if (!finished_) output_.Stop(absl::OkStatus());
}

absl::Status TaskSink::Forward(
    absl::Status (ResultSink::*call)(std::string_view),
    std::string_view bytes) {
  if (!has_turn_ && output_.turn_ != index_ &&
      output_.buffered_ + bytes.size() <= output_.most_buffered_) {
    const size_t before = buffer_.bytes();
    RETURN_IF_ERROR((buffer_.*call)(bytes));
    output_.buffered_ += buffer_.bytes() - before;
    return absl::OkStatus();
  }
  RETURN_IF_ERROR(AwaitTurn());
  return output_.StopOnFailure((output_.sink_.*call)(bytes));
}

absl::Status TaskSink::AwaitTurn() {
  if (!has_turn_) {
    std::unique_lock lock(output_.mutex_);
    output_.changed_.wait(
        lock, [&] { return output_.turn_ == index_ || output_.stopped_; });
  }
  if (output_.stopped_) return SearchStopped();
  if (std::exchange(has_turn_, true)) return absl::OkStatus();
  return output_.Release(buffer_);
}

absl::Status TaskSink::Flush() {
  RETURN_IF_ERROR(AwaitTurn());
  return output_.Flush();
}

absl::Status TaskSink::Finish(OrderedOutput::Action last) {
  std::unique_lock lock(output_.mutex_);
  output_.finished_[index_] = {std::move(buffer_), std::move(last)};
  if (output_.turn_ == index_) {
    // The turn moves only after all the finished tasks that follow have been
    // written, so that no other task writes meanwhile.
    size_t next = index_;
    while (auto task = output_.finished_.extract(next)) {
      lock.unlock();
      RETURN_IF_ERROR(output_.Complete(task.mapped()));
      lock.lock();
      ++next;
    }
    output_.turn_ = next;
    output_.changed_.notify_all();
  }
  finished_ = true;
  return absl::OkStatus();
}

}  // namespace tally
