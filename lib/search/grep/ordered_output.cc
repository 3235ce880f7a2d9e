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

absl::Status OrderedOutput::Complete(Pending& pending) {
  if (stopped_) return SearchStopped();
  RETURN_IF_ERROR(Release(pending.buffer));
  if (pending.last) RETURN_IF_ERROR(StopOnFailure(pending.last()));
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
  if (const std::lock_guard lock(output_.mutex_); output_.turn_ != index_) {
    output_.pending_.insert({index_, {std::exchange(buffer_, {})}});
    return absl::OkStatus();
  }
  RETURN_IF_ERROR(AwaitTurn());
  return output_.Flush();
}

absl::Status TaskSink::Finish(OrderedOutput::Action last) {
  std::unique_lock lock(output_.mutex_);
  output_.pending_.insert(
      {index_, {std::move(buffer_), std::move(last), /*ends_task=*/true}});
  if (output_.turn_ == index_) {
    // The turn moves only after all that is pending and can follow has been
    // written, so that no other task writes meanwhile.
    size_t next = index_;
    auto& pending = output_.pending_;
    while (!pending.empty() && pending.begin()->first == next) {
      const auto first = pending.extract(pending.begin());
      lock.unlock();
      RETURN_IF_ERROR(output_.Complete(first.mapped()));
      lock.lock();
      next += first.mapped().ends_task ? 1 : 0;
    }
    output_.turn_ = next;
    output_.changed_.notify_all();
  }
  finished_ = true;
  return absl::OkStatus();
}

}  // namespace tally
