// The time of each line of a member: its own timestamp, or else the latest one
// before it.

#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "absl/time/time.h"
#include "format/status.h"
#include "format/timestamp.h"
#include "lib/include/tally/search.h"
#include "lib/support/base/calendar.h"

namespace tally {

inline bool HasTimeRange(const TimeOptions& options) {
  return options.since || options.until;
}
inline bool NeedsTimes(const TimeOptions& options) {
  return HasTimeRange(options) || options.sort || options.report;
}
inline absl::TimeZone ZoneOf(const TimeOptions& options) {
  return options.zone ? *options.zone : absl::LocalTimeZone();
}

// What a clock asks and tells of the member under way.
class ClockClient {
 public:
  virtual ~ClockClient() = default;

  // The last timestamp before `offset`, at which a line starts.
  virtual absl::StatusOr<std::optional<format::Timestamp>> TimestampBefore(
      uint64_t offset) = 0;
  virtual void NoteSelected(std::optional<absl::Time> time, uint64_t lines) = 0;
};

// Reads timestamps only for the lines that it is asked about, by looking back
// from each. For use from one thread at a time.
class LineClock {
 public:
  explicit LineClock(const TimeOptions& options)
      : options_(options), zone_(ZoneOf(options)) {}

  // Starts a member. `client` may be null if none of it will be skipped.
  void Begin(int64_t mtime_seconds, ClockClient* client);
  // The next line starts at `offset`, after some that were not seen. The offset
  // need be right only if a line is asked about before any timestamp has come.
  void SkipTo(uint64_t offset);

  // Come before and after each run of whole lines.
  void BeginLines(std::string_view lines) { unread_ = lines; }
  void EndLines() { Read(unread_.size()); }

  // Whether the time of `line` is in the range. It is a part of the run, after
  // any that was asked about before; or it is empty, between runs.
  absl::StatusOr<bool> Admits(std::string_view line);
  // Says that the line last admitted was selected, so many times.
  void Select(uint64_t lines);
  std::optional<absl::Time> selected_time() const { return selected_time_; }

 private:
  void Read(size_t bytes);

  const TimeOptions options_;
  const absl::TimeZone zone_;
  std::optional<Calendar> calendar_;
  ClockClient* client_ = nullptr;

  std::string_view unread_;
  std::optional<absl::Time> time_;   // Of the line before `unread_`.
  std::optional<uint64_t> gap_end_;  // If set, that time lies before this.
  std::optional<absl::Time> selected_time_;
};

}  // namespace tally
