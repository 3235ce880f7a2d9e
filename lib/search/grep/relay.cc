#include "lib/search/grep/relay.h"

#include <utility>

namespace tally {

Relay::Leg::~Leg() {
  if (!finished_) relay_.Stop(absl::OkStatus());
}

absl::Status Relay::Leg::Pass(
    absl::Status (ResultSink::*call)(std::string_view),
    std::string_view bytes) {
  if (!has_turn_ && relay_.turn_ != index_ &&
      relay_.held_ + bytes.size() <= relay_.most_held_) {
    const size_t before = recorded_.bytes();
    RETURN_IF_ERROR((recorded_.*call)(bytes));
    relay_.held_ += recorded_.bytes() - before;
    return absl::OkStatus();
  }
  RETURN_IF_ERROR(AwaitTurn());
  return relay_.Check((relay_.sink_.*call)(bytes));
}

absl::Status Relay::Leg::AwaitTurn() {
  if (!has_turn_) {
    std::unique_lock lock(relay_.mutex_);
    relay_.changed_.wait(
        lock, [&] { return relay_.turn_ == index_ || relay_.stopped_; });
  }
  if (relay_.stopped_) return absl::CancelledError("the search has stopped");
  if (std::exchange(has_turn_, true)) return absl::OkStatus();
  return relay_.Release(recorded_);
}

absl::Status Relay::Leg::Pause() {
  RETURN_IF_ERROR(AwaitTurn());
  return relay_.Pause();
}

absl::Status Relay::Leg::Finish() {
  std::unique_lock lock(relay_.mutex_);
  relay_.finished_.emplace(index_, std::move(recorded_));
  if (relay_.turn_ != index_) {
    finished_ = true;
    return absl::OkStatus();
  }
  // The turn stays here until all that is ready has gone out, so that no other
  // task takes it meanwhile.
  size_t next = index_;
  while (auto ready = relay_.finished_.extract(next)) {
    lock.unlock();
    RETURN_IF_ERROR(relay_.Release(ready.mapped()));
    RETURN_IF_ERROR(relay_.Pause());
    lock.lock();
    ++next;
  }
  finished_ = true;
  relay_.turn_ = next;
  relay_.changed_.notify_all();
  return absl::OkStatus();
}

absl::Status Relay::failure() {
  const std::lock_guard lock(mutex_);
  return failure_;
}

void Relay::Stop(const absl::Status& failure) {
  const std::lock_guard lock(mutex_);
  failure_.Update(failure);
  stopped_ = true;
  changed_.notify_all();
}

absl::Status Relay::Check(absl::Status status) {
  if (!status.ok()) Stop(status);
  return status;
}

absl::Status Relay::Release(RecordingSink& recorded) {
  held_ -= recorded.bytes();
  return Check(recorded.MoveTo(sink_));
}

}  // namespace tally
