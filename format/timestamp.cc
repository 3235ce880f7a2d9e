#include "format/timestamp.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <cstring>

#include "absl/strings/ascii.h"

namespace tally::format {
namespace {

// Past this offset a line's text is its message, unless the line is JSON.
constexpr size_t kLatestTimestampStart = 128;
// From a timestamp's start to its first colon, in ISO 8601 and in the common
// log format.
constexpr size_t kIsoColon = 13;
constexpr size_t kCommonLogColon = 12;

constexpr std::array<std::string_view, 6> kTimeKeys = {
    "\"ts\"",         "\"time\"", "\"timestamp\"",
    "\"@timestamp\"", "\"date\"", "\"datetime\""};

bool DigitAt(std::string_view text, size_t at) {
  return at < text.size() && text[at] >= '0' && text[at] <= '9';
}

// Every form has a colon between digits, which most text has seldom.
bool IsClockColon(std::string_view text, size_t colon) {
  return DigitAt(text, colon + 1) && DigitAt(text, colon + 2) &&
         DigitAt(text, colon - 1) && DigitAt(text, colon - 2);
}

// Reads one timestamp from the start of a text. A field that is missing leaves
// it failed.
class TimestampReader {
 public:
  explicit TimestampReader(std::string_view text) : rest_(text) {}

  // 2024-03-05T14:30:07.25+01:00
  std::optional<Timestamp> Iso() {
    year_ = Number(4);
    const char separator = Take('/') ? '/' : Expect('-');
    month_ = Number(2);
    Expect(separator);
    day_ = Number(2);
    if (!Take('T')) Expect(' ');
    Clock(/*needs_seconds=*/false);
    HalfOfDay();
    return Finish(Zone() ? Timestamp::kZoned : Timestamp::kLocal);
  }

  // [05/Mar/2024:14:30:07 +0100
  std::optional<Timestamp> CommonLog() {
    Expect('[');
    day_ = Number(2);
    Expect('/');
    Month();
    Expect('/');
    year_ = Number(4);
    Expect(':');
    Clock(/*needs_seconds=*/true);
    return Finish(Zone() ? Timestamp::kZoned : Timestamp::kLocal);
  }

  // <34>Mar  5 14:30:07
  std::optional<Timestamp> Syslog() {
    if (Take('<')) {
      Number(1);
      for (int more = 0; more < 2 && DigitAt(rest_, 0); ++more) Number(1);
      Expect('>');
    }
    Month();
    if (!ok_) return std::nullopt;
    Expect(' ');
    day_ = Number(Take(' ') || !DigitAt(rest_, 1) ? 1 : 2);
    Expect(' ');
    Clock(/*needs_seconds=*/true);
    return Finish(Timestamp::kYearless);
  }

 private:
  bool Take(char byte) {
    if (!rest_.starts_with(byte)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  char Expect(char byte) {
    ok_ &= Take(byte);
    return byte;
  }

  int Number(int digits) {
    int value = 0;
    for (; digits > 0 && DigitAt(rest_, 0); --digits, rest_.remove_prefix(1)) {
      value = value * 10 + (rest_[0] - '0');
    }
    ok_ &= digits == 0;
    return value;
  }

  void Month() {
    constexpr std::string_view kNames = "JanFebMarAprMayJunJulAugSepOctNovDec";
    const bool named = rest_.size() >= 3 && absl::ascii_isupper(rest_[0]);
    for (size_t i = 0; i < 12 && named; ++i) {
      if (std::memcmp(rest_.data(), &kNames[3 * i], 3) != 0) continue;
      month_ = static_cast<int>(i) + 1;
      return rest_.remove_prefix(3);
    }
    ok_ = false;
  }

  void Clock(bool needs_seconds) {
    const int hour = Number(2);
    Expect(':');
    const int minute = Number(2);
    int second = 0;
    if (rest_.starts_with(':') && DigitAt(rest_, 1)) {
      Take(':');
      second = Number(2);
      if (DigitAt(rest_, 1) && (Take('.') || Take(','))) Fraction();
    } else {
      ok_ &= !needs_seconds;
    }
    ok_ &= hour <= 23 && minute <= 59 && second <= 60 && !DigitAt(rest_, 0);
    seconds_ = hour * 3600 + minute * 60 + std::min(second, 59);
  }

  void Fraction() {
    for (uint32_t unit = 100'000'000; DigitAt(rest_, 0); unit /= 10) {
      nanoseconds_ += unit * Number(1);
    }
  }

  bool AtWord(std::string_view word) const {
    return rest_.starts_with(word) &&
           (rest_.size() == word.size() ||
            !absl::ascii_isalnum(rest_[word.size()]));
  }

  // Applies the AM or PM that follows a clock from 01:00 to 12:59, if one does.
  void HalfOfDay() {
    constexpr int kNoon = 12 * 3600;
    const bool afternoon = AtWord(" PM");
    if (!afternoon && !AtWord(" AM")) return;
    if (seconds_ < 3600 || seconds_ >= kNoon + 3600) return;
    seconds_ = seconds_ % kNoon + (afternoon ? kNoon : 0);
    rest_.remove_prefix(3);
  }

  // Applies the zone that follows, if one does.
  bool Zone() {
    const bool spaced = Take(' ');
    if (spaced ? AtWord("UTC") || AtWord("GMT") : AtWord("Z")) return true;
    TimestampReader zone(rest_);
    const int sign = zone.Take('+') ? 1 : -1;
    if (sign < 0) zone.Expect('-');
    const int hours = zone.Number(2);
    const bool has_minutes =
        spaced || DigitAt(zone.rest_, 0) ||
        (zone.rest_.starts_with(':') && DigitAt(zone.rest_, 1));
    zone.Take(':');
    const int minutes = has_minutes ? zone.Number(2) : 0;
    if (!zone.ok_ || DigitAt(zone.rest_, 0) || hours > 14 || minutes > 59) {
      return false;
    }
    seconds_ -= sign * (hours * 3600 + minutes * 60);
    return true;
  }

  std::optional<Timestamp> Finish(Timestamp::Kind kind) const {
    if (!ok_) return std::nullopt;
    // Several times quicker than absl::CivilDay, and it runs for every line.
    const std::chrono::year_month_day date =
        std::chrono::year(year_) / month_ / day_;
    if (!date.ok()) return std::nullopt;
    const int64_t days = std::chrono::sys_days(date).time_since_epoch().count();
    return Timestamp{kind, days * 86400 + seconds_, nanoseconds_};
  }

  std::string_view rest_;
  bool ok_ = true;
  int year_ = kYearOfYearless;
  int month_ = 0;
  int day_ = 0;
  int seconds_ = 0;  // Since that day's midnight.
  uint32_t nanoseconds_ = 0;
};

// Whether the JSON string that follows `before` is the value of a time's key.
bool FollowsTimeKey(std::string_view before) {
  for (const char byte : {'"', ':'}) {
    if (!before.ends_with(byte)) return false;
    before.remove_suffix(1);
    if (before.ends_with(' ')) before.remove_suffix(1);
  }
  return std::ranges::any_of(
      kTimeKeys, [&](std::string_view key) { return before.ends_with(key); });
}

// `line` has no end in it.
std::optional<Timestamp> ParseTimestamp(std::string_view line) {
  line = line.substr(0, kTimestampedBytes);
  if (line.starts_with("\xEF\xBB\xBF")) line.remove_prefix(3);
  const size_t indent = std::min(line.find_first_not_of(" \t"), line.size());
  line.remove_prefix(indent);
  if (const auto syslog = TimestampReader(line).Syslog()) return syslog;

  // An indented line is as a rule part of the entry above it.
  const bool json = indent == 0 && line.starts_with('{');
  const size_t latest = json         ? line.size()
                        : indent > 0 ? 1
                                     : kLatestTimestampStart;
  const std::string_view head = line.substr(0, latest + kIsoColon + 1);
  std::optional<Timestamp> first;
  for (size_t colon = head.find(':', kCommonLogColon); colon != head.npos;
       colon = head.find(':', colon + 1)) {
    if (!IsClockColon(line, colon)) continue;
    std::optional<Timestamp> found;
    if (const size_t start = colon - kCommonLogColon; line[start] == '[') {
      if (start <= latest)
        found = TimestampReader(line.substr(start)).CommonLog();
    } else if (start > 0 && !DigitAt(line, start - 2)) {
      found = TimestampReader(line.substr(start - 1)).Iso();
      if (found && json && FollowsTimeKey(line.substr(0, start - 1))) {
        return found;
      }
    }
    if (found && !json) return found;
    if (!first) first = found;
  }
  return first;
}

// The line of `text` that holds the byte at `at`, without its end.
std::string_view LineAround(std::string_view text, size_t at) {
  const size_t start = FindLineStart(text.substr(0, at));
  return text.substr(start, at - start + FindLineEnd(text.substr(at)));
}

// Looking for each of the two ends through the whole text would take quadratic
// time where one of them is rare.
constexpr size_t kLineEndBlock = 512;

}  // namespace

size_t FindLineEnd(std::string_view text) {
  for (size_t at = 0; at < text.size(); at += kLineEndBlock) {
    const std::string_view block = text.substr(at, kLineEndBlock);
    const size_t newline = block.find('\n');
    const size_t end = std::min(block.substr(0, newline).find('\0'), newline);
    if (end != block.npos) return at + end;
  }
  return text.size();
}

size_t FindLineStart(std::string_view text) {
  for (size_t end = text.size(); end > 0;) {
    const size_t begin = end - std::min(end, kLineEndBlock);
    size_t start = begin;
    for (const char byte : {'\n', '\0'}) {
      if (const void* found = memrchr(text.data() + start, byte, end - start)) {
        start = static_cast<const char*>(found) + 1 - text.data();
      }
    }
    if (start > begin) return start;
    end = begin;
  }
  return 0;
}

std::optional<Timestamp> TimestampOfLine(std::string_view text) {
  text = text.substr(0, kTimestampedBytes);
  return ParseTimestamp(text.substr(0, FindLineEnd(text)));
}

std::optional<Timestamp> LastTimestamp(std::string_view lines) {
  for (size_t end = lines.size(); end > 0;) {
    const void* colon = memrchr(lines.data(), ':', end);
    if (colon == nullptr) break;
    end = static_cast<const char*>(colon) - lines.data();
    if (!IsClockColon(lines, end)) continue;
    const std::string_view line = LineAround(lines, end);
    if (const auto found = ParseTimestamp(line)) return found;
    end = line.data() - lines.data();
  }
  return std::nullopt;
}

std::optional<Timestamp> TakeTimestamp(std::string_view& lines) {
  for (size_t colon = 0; (colon = lines.find(':', colon)) != lines.npos;) {
    if (!IsClockColon(lines, colon)) {
      ++colon;
      continue;
    }
    const std::string_view line = LineAround(lines, colon);
    const size_t end = line.data() + line.size() - lines.data();
    lines.remove_prefix(std::min(end + 1, lines.size()));
    if (const auto found = ParseTimestamp(line)) return found;
    colon = 0;
  }
  lines = {};
  return std::nullopt;
}

}  // namespace tally::format
