// Which times the lines of some pieces may have. spec/times.md has the bytes.

#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

#include "format/bytes.h"
#include "format/timestamp.h"

namespace tally::format {

// Whole minutes, counted as a Timestamp's seconds are. Both ends are included.
struct TimeSpan {
  int64_t first = std::numeric_limits<int64_t>::max();
  int64_t last = std::numeric_limits<int64_t>::min();

  bool empty() const { return first > last; }

  friend bool operator==(const TimeSpan&, const TimeSpan&) = default;
};

// Describes one piece or several. It may claim more than they have, never less.
struct TimeSpans {
  // Every timestamp lies in the span of its kind.
  std::array<TimeSpan, Timestamp::kKinds> by_kind;
  // Whether a piece may have no timestamp; may have none on its first line; and
  // may lack a newline at its end.
  bool undated = false;
  bool starts_undated = false;
  bool open = false;

  bool has_timestamps() const;
  void Add(const Timestamp& timestamp);
  void Add(const TimeSpans& other);
  bool Covers(const TimeSpans& other) const;

  friend bool operator==(const TimeSpans&, const TimeSpans&) = default;
};

// Finds the exact spans of a text that comes in parts, cut at any byte.
class TimeSurvey {
 public:
  static TimeSpans Of(std::string_view text);

  void Feed(std::string_view bytes);
  // Whether a line that has ended had a timestamp.
  bool found() const { return spans_.has_timestamps(); }
  TimeSpans Finish();

 private:
  void TakeLines(std::string_view lines);

  TimeSpans spans_;
  bool started_ = false;
  std::string partial_;  // The start of a line whose end is still to come.
};

// Each span in a list is coded against the latest of its kind.
class TimeSpansCoder {
 public:
  void Put(const std::optional<TimeSpans>& spans, std::string& out);
  std::optional<TimeSpans> Read(ByteReader& in);

 private:
  std::array<int64_t, Timestamp::kKinds> firsts_{};
};

}  // namespace tally::format
