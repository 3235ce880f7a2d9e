#include <gmock/gmock.h>

#include <random>
#include <string>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "format/time_spans.h"
#include "format/time_table.h"
#include "format/timestamp.h"

namespace tally::format {
namespace {

std::string StampOf(std::string_view line) {
  const auto stamp = TimestampOfLine(line);
  if (!stamp) return "none";
  const char* const kinds[] = {"zoned ", "local ", "yearless "};
  return kinds[stamp->kind] +
         absl::FormatTime("%Y-%m-%d %H:%M:%E*S",
                          absl::FromUnixSeconds(stamp->seconds) +
                              absl::Nanoseconds(stamp->nanoseconds),
                          absl::UTCTimeZone());
}

TEST(Timestamp, IsReadInEachForm) {
  const std::pair<const char*, const char*> cases[] = {
      {"2024-03-05T14:30:07Z up", "zoned 2024-03-05 14:30:07"},
      {"2024-03-05T14:30:07.25+01:00", "zoned 2024-03-05 13:30:07.25"},
      {"2024-03-05 14:30:07 -0130 up", "zoned 2024-03-05 16:00:07"},
      {"2024-03-05 14:30:07-02: up", "zoned 2024-03-05 16:30:07"},
      {"2024-03-05 14:30:07 UTC\r\n", "zoned 2024-03-05 14:30:07"},
      {"2024-03-05 14:30:07,123 -12 up", "local 2024-03-05 14:30:07.123"},
      {"2024-03-05T14:30 Zebra", "local 2024-03-05 14:30:00"},
      {"2024-03-05 02:30:07 PM up", "local 2024-03-05 14:30:07"},
      {"2024-03-05 12:30 PM", "local 2024-03-05 12:30:00"},
      {"2024-03-05 12:30:07.5 AM +01:00", "zoned 2024-03-04 23:30:07.5"},
      {"2024-03-05 01:30:07 AM UTC", "zoned 2024-03-05 01:30:07"},
      {"2024-03-05 13:30:07 AM UTC", "local 2024-03-05 13:30:07"},
      {"2024-03-05 00:30:07 PM", "local 2024-03-05 00:30:07"},
      {"2024-03-05 02:30:07 PMU up", "local 2024-03-05 02:30:07"},
      {"Mar  5 02:30:07 PM up", "yearless 2000-03-05 02:30:07"},
      {"2016-12-31T23:59:60.1234567891Z",
       "zoned 2016-12-31 23:59:59.123456789"},
      {"web-1 | [2024/03/05 14:30:07] up", "local 2024-03-05 14:30:07"},
      {"\xEF\xBB\xBF"
       "1969-12-31 23:59:59",
       "local 1969-12-31 23:59:59"},
      {"  [2024-03-05 14:30:07] up", "local 2024-03-05 14:30:07"},
      {"::1 - bob [05/Mar/2024:14:30:07 +0100] \"GET /\"",
       "zoned 2024-03-05 13:30:07"},
      {"Mar  5 14:30:07 host up 2020-01-01 00:00",
       "yearless 2000-03-05 14:30:07"},
      {"<34>Feb 29 14:30:07.5 host", "yearless 2000-02-29 14:30:07.5"},
      {"<34>1 2024-03-05T14:30:07Z host", "zoned 2024-03-05 14:30:07"},
      {R"({"born":"1990-01-01T00:00:00Z", "time": "2024-03-05T14:30:07Z"})",
       "zoned 2024-03-05 14:30:07"},
      {R"({"at":"2024-03-05T14:30:07Z","till":"2030-01-01T00:00:00Z"})",
       "zoned 2024-03-05 14:30:07"}};
  for (const auto& [line, expected] : cases) {
    EXPECT_EQ(StampOf(line), expected) << line;
  }
  EXPECT_EQ(StampOf(R"({"log":")" + std::string(5000, 'x') +
                    R"(","time":"2024-03-05T14:30:07Z"})"),
            "zoned 2024-03-05 14:30:07");
}

TEST(Timestamp, IsNotFoundInOtherText) {
  for (const char* line :
       {"", "14:30:07", "2024-03-05", "2023-02-29 14:30:07", "2024-03-05 24:00",
        "12024-03-05 14:30:07", "2024-03-05 14:30:071", "2024-03/05 14:30",
        "Mar 32 14:30:07", "Mar  5 14:30", "on Mar  5 14:30:07",
        "\tat Lease.expired(2024-03-05T14:30:07Z)", "a\n2024-03-05 14:30:07"}) {
    EXPECT_EQ(StampOf(line), "none") << line;
  }
  const std::string time = "2024-03-05 14:30:07";
  EXPECT_NE(StampOf(std::string(128, 'x') + time), "none");
  EXPECT_EQ(StampOf(std::string(129, 'x') + time), "none");
}

std::string RandomDatedText(std::mt19937& random) {
  const std::string parts[] = {"\n", "\n", {"\0", 1},
                               " ",  "x",  "12:34",
                               "Z",  "{",  std::string(600, 'y')};
  std::string text;
  for (int left = random() % 30; left > 0; --left) {
    const int day = 10 + random() % 19;
    const std::string stamps[] = {absl::StrCat("2024-03-", day, " 14:30:07"),
                                  absl::StrCat("Jan ", day, " 01:02:03")};
    text += random() % 4 ? parts[random() % std::size(parts)]
                         : stamps[random() % 2];
  }
  return text;
}

TEST(TimeSurvey, AgreesWithEachLineHoweverTheTextIsCut) {
  std::mt19937 random(1);
  for (int i = 0; i < 2000; ++i) {
    const std::string text = RandomDatedText(random) + "\n";
    TimeSpans expected = {.starts_undated = !TimestampOfLine(text)};
    std::optional<Timestamp> last;
    for (size_t at = 0; at < text.size(); ++at) {
      if (at > 0 && text[at - 1] != '\n' && text[at - 1] != '\0') continue;
      if (const auto stamp = TimestampOfLine(text.substr(at))) {
        expected.Add(*(last = stamp));
      }
    }
    expected.undated = !last;
    TimeSurvey survey;
    for (size_t at = 0, size = 0; at < text.size(); at += size) {
      survey.Feed(text.substr(at, size = random() % 50));
    }
    ASSERT_TRUE(survey.Finish() == expected) << text;
    ASSERT_TRUE(TimeSurvey::Of(text) == expected) << text;
    ASSERT_TRUE(LastTimestamp(text) == last) << text;
  }
}

void ExpectBlocksCover(const std::vector<TimeBlock>& blocks,
                       std::string_view text) {
  for (size_t i = 0; i < blocks.size(); ++i) {
    const std::string_view before = text.substr(0, blocks[i].offset);
    const size_t end =
        i + 1 < blocks.size() ? blocks[i + 1].offset : text.size();
    EXPECT_TRUE(i == 0 ? before.empty() : before.ends_with('\n'));
    EXPECT_EQ(blocks[i].newlines_before, std::ranges::count(before, '\n'));
    EXPECT_TRUE(blocks[i].spans ==
                TimeSurvey::Of(text.substr(0, end).substr(before.size())));
  }
}

TEST(TimeTable, CoversEachPieceAndBlockWithinAnyBudget) {
  std::mt19937 random(2);
  std::vector<std::string> texts(100);
  std::vector<TimeEntry> pieces;
  for (std::string& text : texts) {
    text = RandomDatedText(random) + RandomDatedText(random) + "x";
    pieces.push_back(TimeEntry::Of(text, 20));
    EXPECT_TRUE(pieces.back().spans == TimeSurvey::Of(text));
  }
  constexpr uint64_t kAmple = 100'000;
  for (const uint64_t budget : {40, 100, 300, 2500, 4000, int{kAmple}}) {
    const std::string payload = EncodeTimeTable(pieces, budget);
    EXPECT_LE(payload.size(), budget);
    const std::vector<TimeEntry> table = DecodeTimeTable(payload, 100).value();
    size_t blocks = 0;
    for (size_t i = 0; i < pieces.size(); ++i) {
      EXPECT_TRUE(table[i].spans.Covers(pieces[i].spans));
      EXPECT_TRUE(budget < kAmple ||
                  table[i].spans.by_kind == pieces[i].spans.by_kind);
      ExpectBlocksCover(table[i].blocks, texts[i]);
      blocks += table[i].blocks.size();
    }
    EXPECT_TRUE(budget < kAmple || blocks > pieces.size());
    EXPECT_FALSE(DecodeTimeTable(payload, 99).ok());
    EXPECT_FALSE(DecodeTimeTable(payload, 101).ok());
  }
  EXPECT_EQ(EncodeTimeTable(pieces, 5), "");
}

TEST(TimeTable, HasTheBytesOfTheSpecsExamples) {
  const TimeEntry pieces[] = {TimeEntry::Of("2024-03-05T14:30:07Z a\n", 1),
                              TimeEntry::Of("b\n", 1)};
  EXPECT_EQ(absl::BytesToHexString(EncodeTimeTable(pieces, 100)),
            "01018ca5961b000118");
  const TimeEntry joined = TimeEntry::Of("2024-03-05T14:30:07Z a\nb\n", 1);
  EXPECT_EQ(absl::BytesToHexString(EncodeTimeTable({&joined, 1}, 100)),
            "01018ca5961b000001010000170118");
}

}  // namespace
}  // namespace tally::format
