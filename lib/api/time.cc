#include "lib/include/tally/time.h"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "absl/time/civil_time.h"
#include "lib/api/guard.h"
#include "lib/include/tally/text.h"

namespace tally {
namespace {

constexpr absl::Duration kTypedDay = absl::Hours(24);
constexpr absl::Duration kLongestTypedDuration = absl::Hours(24 * 365 * 10'000);

absl::Status NotUnderstood(std::string_view text, const char* expected) {
  return absl::InvalidArgumentError(
      absl::StrCat("'", EscapeForTerminal(text), "' is not ", expected));
}

// Removes and returns the start of `text` that is all in `set`.
absl::string_view ConsumeSpanOf(absl::string_view& text, const char* set) {
  const absl::string_view span = text.substr(0, text.find_first_not_of(set));
  text.remove_prefix(span.size());
  return span;
}

std::optional<absl::Duration> DurationUnit(absl::string_view name) {
  if (name == "ms") return absl::Milliseconds(1);
  if (name.size() > 2) absl::ConsumeSuffix(&name, "s");
  if (name == "millisecond") return absl::Milliseconds(1);
  if (name == "s" || name == "sec" || name == "second") return absl::Seconds(1);
  if (name == "m" || name == "min" || name == "minute") return absl::Minutes(1);
  if (name == "h" || name == "hr" || name == "hour") return absl::Hours(1);
  if (name == "d" || name == "day") return kTypedDay;
  if (name == "w" || name == "week") return 7 * kTypedDay;
  if (name == "y" || name == "year") return 365 * kTypedDay;
  return std::nullopt;
}

// Units are in lower case only: to some programs "1M" is a month.
std::optional<absl::Duration> TypedDuration(absl::string_view text) {
  absl::Duration sum;
  do {
    double number = 0;
    if (!absl::SimpleAtod(ConsumeSpanOf(text, "0123456789."), &number)) {
      return std::nullopt;
    }
    ConsumeSpanOf(text, " ");
    const std::optional<absl::Duration> unit =
        DurationUnit(ConsumeSpanOf(text, "abcdefghijklmnopqrstuvwxyz"));
    if (!unit) return std::nullopt;
    sum += number * *unit;
    ConsumeSpanOf(text, " ");
  } while (!text.empty());
  if (sum > kLongestTypedDuration) return std::nullopt;
  return sum;
}

std::optional<absl::CivilDay> NamedDay(absl::string_view name,
                                       absl::CivilDay today) {
  if (name == "today") return today;
  if (name == "yesterday") return today - 1;
  absl::ConsumePrefix(&name, "last ");
  for (absl::CivilDay day = today - 7; day < today; ++day) {
    const absl::TimeZone utc = absl::UTCTimeZone();
    const std::string weekday =
        absl::FormatTime("%A", absl::FromCivil(day, utc), utc);
    if (name == absl::AsciiStrToLower(weekday)) return day;
  }
  return std::nullopt;
}

std::optional<absl::Time> TypedDate(absl::string_view text,
                                    absl::TimeZone zone) {
  // Abseil would also take "infinite-past", and 24 as a year.
  if (text.find_first_not_of("0123456789") != 4) return std::nullopt;
  if (absl::ConsumeSuffix(&text, "utc")) zone = absl::UTCTimeZone();
  for (const char* clock :
       {"", "%ET%H:%M", "%ET%H:%M:%E*S", " %H:%M", " %H:%M:%E*S"}) {
    for (const char* offset : {"", " %Ez"}) {
      if (*clock == '\0' && *offset != '\0') continue;
      absl::Time time;
      if (absl::ParseTime(absl::StrCat("%Y-%m-%d", clock, offset), text, zone,
                          &time, nullptr)) {
        return time;
      }
    }
  }
  return std::nullopt;
}

std::optional<absl::Time> TypedTime(absl::string_view text, absl::Time now,
                                    absl::TimeZone zone) {
  const std::string lower = absl::AsciiStrToLower(text);
  if (lower == "now") return now;
  if (const auto day = NamedDay(lower, absl::ToCivilDay(now, zone))) {
    return absl::FromCivil(*day, zone);
  }
  if (absl::ConsumePrefix(&text, "@")) {
    int64_t seconds = 0;
    if (!absl::SimpleAtoi(text, &seconds) ||
        absl::AbsDuration(absl::Seconds(seconds)) > kLongestTypedDuration) {
      return std::nullopt;
    }
    return absl::FromUnixSeconds(seconds);
  }
  if (const auto date = TypedDate(lower, zone)) return date;
  absl::ConsumeSuffix(&text, " ago");
  if (const auto age = TypedDuration(text)) return now - *age;
  return std::nullopt;
}

std::optional<absl::TimeZone> TypedZone(absl::string_view text) {
  const std::string lower = absl::AsciiStrToLower(text);
  if (lower == "local") return absl::LocalTimeZone();
  if (lower == "utc" || lower == "z") return absl::UTCTimeZone();
  if (absl::Time time; absl::ParseTime("%Ez", text, &time, nullptr) &&
                       (text[0] == '+' || text[0] == '-')) {
    return absl::FixedTimeZone(static_cast<int>(-absl::ToUnixSeconds(time)));
  }
  // Abseil would open any path.
  const bool is_name = std::ranges::all_of(text, [](char c) {
    return absl::ascii_isalnum(c) || c == '/' || c == '_' || c == '-' ||
           c == '+';
  });
  absl::TimeZone zone;
  if (text.empty() || text[0] == '/' || !is_name ||
      !absl::LoadTimeZone(text, &zone)) {
    return std::nullopt;
  }
  return zone;
}

}  // namespace

inline namespace v1 {

absl::StatusOr<absl::Duration> ParseDuration(std::string_view text) {
  return api::Guarded([&]() -> absl::StatusOr<absl::Duration> {
    const auto duration =
        TypedDuration(absl::StripAsciiWhitespace(ToAbsl(text)));
    if (duration) return *duration;
    return NotUnderstood(text,
                         "a duration such as 30s, 15m, 1h, 90d, 2w or 1y");
  });
}

absl::StatusOr<absl::Time> ParseTime(std::string_view text, absl::Time now,
                                     absl::TimeZone zone) {
  return api::Guarded([&]() -> absl::StatusOr<absl::Time> {
    const auto time =
        TypedTime(absl::StripAsciiWhitespace(ToAbsl(text)), now, zone);
    if (time) return *time;
    return NotUnderstood(text,
                         "a time such as 2024-03-05, '2024-03-05 14:30' or "
                         "2024-03-05T14:30:07Z, or an age such as 90d");
  });
}

absl::StatusOr<absl::TimeZone> ParseTimeZone(std::string_view text) {
  return api::Guarded([&]() -> absl::StatusOr<absl::TimeZone> {
    if (const auto zone = TypedZone(ToAbsl(text))) return *zone;
    return NotUnderstood(
        text, "a time zone such as UTC, local, +01:00 or Europe/Paris");
  });
}

}  // namespace v1
}  // namespace tally
