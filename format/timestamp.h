// The timestamps of lines, as they are written. Nothing here depends on a time
// zone or a clock. spec/times.md has the grammar.

#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace tally::format {

// A line's timestamp depends on no more of it than this.
inline constexpr size_t kTimestampedBytes = 64 << 10;

// The leap year in which a timestamp without a year is counted.
inline constexpr int kYearOfYearless = 2000;

struct Timestamp {
  enum Kind : uint8_t {
    kZoned,     // It names an instant.
    kLocal,     // It has no zone, and is counted as if in UTC.
    kYearless,  // It has no year either.
  };
  static constexpr size_t kKinds = 3;

  Kind kind = kZoned;
  int64_t seconds = 0;  // Since 1970.
  uint32_t nanoseconds = 0;

  friend bool operator==(const Timestamp&, const Timestamp&) = default;
};

// In all of these, a NUL ends a line as a newline does.

// Of the first line of `text`.
std::optional<Timestamp> TimestampOfLine(std::string_view text);

// Of the last line that has one. Reads back only as far as that.
std::optional<Timestamp> LastTimestamp(std::string_view lines);

// Of the first line that has one. Removes the lines up to and with that one.
std::optional<Timestamp> TakeTimestamp(std::string_view& lines);

// Where the first line of `text` ends, or else its size.
size_t FindLineEnd(std::string_view text);

// Where the last line of `text` starts: after its last newline or NUL.
size_t FindLineStart(std::string_view text);

}  // namespace tally::format
