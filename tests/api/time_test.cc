#include "lib/include/tally/time.h"

#include <gmock/gmock.h>

#include <string>

namespace tally::test {
namespace {

// On Tuesday 5 March 2024 at 01:30 UTC, two hours west, where it is Monday.
std::string TypedInUtc(const char* text) {
  const auto time = ParseTime(text, absl::FromUnixSeconds(1709602200),
                              absl::FixedTimeZone(-7200));
  if (!time.ok()) return "refused";
  return absl::FormatTime("%Y-%m-%d %H:%M:%E*S", *time, absl::UTCTimeZone());
}

TEST(ParseDuration, AddsUpNumbersWithUnits) {
  EXPECT_EQ(ParseDuration("90d").value(), absl::Hours(90 * 24));
  EXPECT_EQ(ParseDuration("1h30m").value(), absl::Minutes(90));
  EXPECT_EQ(ParseDuration("1.5 hours").value(), absl::Minutes(90));
  EXPECT_EQ(ParseDuration("1y 2w").value(), absl::Hours(379 * 24));
  EXPECT_EQ(ParseDuration("250ms").value(), absl::Milliseconds(250));
  EXPECT_EQ(ParseDuration("0s").value(), absl::ZeroDuration());
  for (const char* bad :
       {"", "7", "d", "-1d", "1M", "1mo", "1h7", "1..2h", "99999y", "1e3s"}) {
    EXPECT_TRUE(absl::IsInvalidArgument(ParseDuration(bad).status())) << bad;
  }
}

TEST(ParseTime, ReadsDatesInTheZoneUnlessTheyHaveTheirOwn) {
  EXPECT_EQ(TypedInUtc("2024-02-29"), "2024-02-29 02:00:00");
  EXPECT_EQ(TypedInUtc("2024-02-29 14:30"), "2024-02-29 16:30:00");
  EXPECT_EQ(TypedInUtc("2024-02-29T14:30:07.25"), "2024-02-29 16:30:07.25");
  EXPECT_EQ(TypedInUtc("2024-02-29T14:30Z"), "2024-02-29 14:30:00");
  EXPECT_EQ(TypedInUtc("2024-02-29 14:30 UTC"), "2024-02-29 14:30:00");
  EXPECT_EQ(TypedInUtc("2024-02-29T14:30:07+01:00"), "2024-02-29 13:30:07");
  EXPECT_EQ(TypedInUtc("2024-02-29 14:30:07 -0130"), "2024-02-29 16:00:07");
  EXPECT_EQ(TypedInUtc("@86400"), "1970-01-02 00:00:00");
}

TEST(ParseTime, CountsBackFromNow) {
  EXPECT_EQ(TypedInUtc("now"), "2024-03-05 01:30:00");
  EXPECT_EQ(TypedInUtc("2d"), "2024-03-03 01:30:00");
  EXPECT_EQ(TypedInUtc("2 hours ago"), "2024-03-04 23:30:00");
  EXPECT_EQ(TypedInUtc("today"), "2024-03-04 02:00:00");
  EXPECT_EQ(TypedInUtc("yesterday"), "2024-03-03 02:00:00");
  EXPECT_EQ(TypedInUtc("last Tuesday"), "2024-02-27 02:00:00");
  EXPECT_EQ(TypedInUtc("monday"), "2024-02-26 02:00:00");
}

TEST(ParseTime, RefusesWhatIsNoTime) {
  for (const char* bad :
       {"", "2024", "2023-02-29", "24-03-05", "03/05/2024", "2024-03-05 25:00",
        "2024-03-05 14:30 CET", "@x", "infinite-past", "2024-03-05-01"}) {
    EXPECT_EQ(TypedInUtc(bad), "refused") << bad;
  }
  EXPECT_THAT(std::string(ParseTime("\033[2J").status().message()),
              testing::StartsWith("'\\033[2J' is not a time"));
}

TEST(ParseTimeZone, ReadsNamesAndOffsets) {
  const auto offset = [](const char* name) {
    return ParseTimeZone(name).value().At(absl::UnixEpoch()).offset;
  };
  EXPECT_EQ(offset("UTC"), 0);
  EXPECT_EQ(offset("+05:30"), 19800);
  EXPECT_EQ(offset("-08"), -28800);
  EXPECT_EQ(offset("Asia/Tokyo"), 32400);
  for (const char* bad : {"", "Mars/Olympus", "+25:00", "/etc/localtime"}) {
    EXPECT_TRUE(absl::IsInvalidArgument(ParseTimeZone(bad).status())) << bad;
  }
}

}  // namespace
}  // namespace tally::test
