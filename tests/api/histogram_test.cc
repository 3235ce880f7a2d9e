// Searches by the times of lines.

#include "lib/include/tally/histogram.h"

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "tests/api/archives.h"

namespace tally::test {
namespace {

using testing::ElementsAre;

TEST_F(Api, SearchGivesLinesInOrderOfTimeWithTheirTimes) {
  const ReaderSet archives(std::vector{
      Make("a.tly", {{"a", "1970-01-01T00:00:03.5Z x\n x\n"}, {"c", "x\n"}}),
      Make("b.tly",
           {{"b", "1970-01-01 01:00:02 x\n1970-01-01 01:00:09 x\n"}})});
  const SearchRequest request = {.patterns = {"x"},
                                 .times = {.until = absl::FromUnixSeconds(9),
                                           .zone = absl::FixedTimeZone(3600),
                                           .sort = true}};
  std::vector<std::string> lines;
  const SearchVisitor visitor = {.line = [&](const FoundLine& line) {
    lines.push_back(absl::StrCat(std::string(line.path), line.number, "@",
                                 absl::ToUnixMillis(line.time.value())));
    return true;
  }};
  std::vector<absl::Status> notices;
  JobOptions job;
  job.notice = [&](const absl::Status& notice) { notices.push_back(notice); };
  EXPECT_EQ(Search(archives, request, visitor, job).value().undated_members, 1);
  EXPECT_THAT(lines, ElementsAre("b1@2000", "a1@3500", "a2@3500"));
  EXPECT_THAT(notices, ElementsAre(FailsWith(kNotFound)));

  SearchRequest empty = request;
  empty.times.since = empty.times.until;
  EXPECT_THAT(Search(archives, empty, visitor), FailsWith(kInvalidArgument));
}

TEST_F(Api, HistogramFollowsTheClocksWhenTheyChange) {
  // In Paris, 02:00 to 03:00 came twice on 27 October 2024.
  const Reader log = Reader::Open(Make("a.tly", {{"a",
                                                  "x\n"
                                                  "2024-10-27T00:30Z x\n"
                                                  "2024-10-27T01:30Z x\n"
                                                  "2024-10-27T22:30Z x\n"
                                                  "2024-10-29T12:00Z x\n"}}))
                         .value();
  const absl::TimeZone paris = ParseTimeZone("Europe/Paris").value();
  const SearchRequest request = {.patterns = {"x"}, .times = {.zone = paris}};
  const auto period = [](const char* start, uint64_t lines) {
    return Histogram::Period{ParseTime(start).value(), lines};
  };
  const Histogram days = MakeHistogram(log, request, absl::Hours(24)).value();
  EXPECT_EQ(days.undated_lines, 1);
  EXPECT_EQ(days.totals.selected_lines, 5);
  EXPECT_THAT(days.periods, ElementsAre(period("2024-10-27 00:00+02", 3),
                                        period("2024-10-28 00:00+01", 0),
                                        period("2024-10-29 00:00+01", 1)));
  const Histogram hours = MakeHistogram(log, request, absl::Hours(1)).value();
  EXPECT_EQ(hours.periods.at(0), period("2024-10-27 02:00+02", 1));
  EXPECT_EQ(hours.periods.at(1), period("2024-10-27 02:00+01", 1));
  EXPECT_EQ(
      MakeHistogram(log, request, absl::Seconds(1)).value().periods.size(), 4);
  EXPECT_THAT(MakeHistogram(log, request, absl::Milliseconds(1500)),
              FailsWith(kInvalidArgument));
}

}  // namespace
}  // namespace tally::test
