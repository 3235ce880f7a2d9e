#include "lib/search/output/line_clock.h"

namespace tally {

void LineClock::Begin(int64_t mtime_seconds, ClockClient* client) {
  calendar_.emplace(zone_, options_.year, mtime_seconds);
  client_ = client;
  unread_ = {};
  time_ = selected_time_ = std::nullopt;
  gap_end_.reset();
}

void LineClock::SkipTo(uint64_t offset) {
  time_.reset();
  gap_end_ = offset;
}

void LineClock::Read(size_t bytes) {
  if (const auto last = format::LastTimestamp(unread_.substr(0, bytes))) {
    time_ = calendar_->TimeOf(*last);
    gap_end_.reset();
  }
  unread_.remove_prefix(bytes);
}

absl::StatusOr<bool> LineClock::Admits(std::string_view line) {
  if (!line.empty()) Read(line.data() + line.size() - unread_.data());
  if (gap_end_) {
    ASSIGN_OR_RETURN(const auto earlier, client_->TimestampBefore(*gap_end_));
    if (earlier) time_ = calendar_->TimeOf(*earlier);
    gap_end_.reset();
  }
  if (!time_) return !HasTimeRange(options_);
  return (!options_.since || *time_ >= *options_.since) &&
         (!options_.until || *time_ < *options_.until);
}

void LineClock::Select(uint64_t lines) {
  selected_time_ = time_;
  if (client_ != nullptr && lines > 0) client_->NoteSelected(time_, lines);
}

}  // namespace tally
