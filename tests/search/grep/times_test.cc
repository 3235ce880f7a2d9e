// Searches by time against a model that knows each line's time from having
// written it.

#include <gmock/gmock.h>

#include <algorithm>
#include <map>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "lib/search/grep/period_counts.h"
#include "lib/search/grep/timed_search.h"
#include "tests/common/rounds.h"
#include "tests/common/status.h"
#include "tests/common/utf16.h"
#include "tests/search/grep/searching.h"

namespace tally::test {
namespace {

using testing::HasSubstr;

// All the lines are within some weeks of the New Year of 2024.
absl::Time LogEpoch() { return absl::FromUnixSeconds(1703548800); }
absl::TimeZone LogZone() { return absl::FixedTimeZone(-5 * 3600); }

struct TimedLine {
  std::string text;
  std::optional<absl::Time> time;  // Its own.
  bool yearless = false;
};

struct TimedLog {
  std::vector<TimedLine> lines;
  bool utf16 = false;
  bool year_later = false;  // Its mtime, and so its syslog lines.
};
using TimedLogs = std::map<std::string, TimedLog>;

TimedLine RandomTimedLine(std::mt19937& random, absl::Time time, int form) {
  const auto shown = [&](const char* format, absl::TimeZone zone) {
    return absl::FormatTime(format, time, zone);
  };
  const absl::TimeZone far = absl::FixedTimeZone(19800);
  const std::string message = RandomText(random, "aab ", random() % 8);
  switch (form) {
    case 0:
      return {shown("%Y-%m-%dT%H:%M:%S%Ez ", far) + message, time};
    case 1:
      return {shown("%Y-%m-%d %H:%M:%S - ", LogZone()) + message, time};
    case 2:
      return {shown("%b %e %H:%M:%S ", LogZone()) + message, time, true};
    case 3:
      return {"h" + message + shown(" - [%d/%b/%Y:%H:%M:%S %z]", far), time};
    case 4:
      return {R"({"m":")" + message +
                  shown(R"(","ts":"%Y-%m-%dT%H:%M:%SZ"})", absl::UTCTimeZone()),
              time};
    default:
      return {"\t" + message};
  }
}

TimedLog RandomTimedLog(std::mt19937& random) {
  TimedLog log = {.utf16 = random() % 12 == 0};
  absl::Time time = LogEpoch() + absl::Hours(random() % 240);
  const int form = random() % 6;
  for (int left = random() % 25; left > 0; --left) {
    time += absl::Seconds(static_cast<int>(random() % 40'000) - 5'000);
    log.lines.push_back(
        RandomTimedLine(random, time, random() % 9 ? form : random() % 6));
    for (int more = random() % 4 ? 0 : random() % 40; more > 0; --more) {
      log.lines.push_back(RandomTimedLine(random, time, 5));
    }
    if (random() % 20 == 0) log.lines.back().text += std::string(300, 'c');
  }
  return log;
}

void PutTimedLog(const std::string& path, const TimedLog& log, Recipe& recipe) {
  std::string text;
  for (const TimedLine& line : log.lines) text += line.text + '\n';
  const absl::Time mtime =
      LogEpoch() + absl::Hours(24 * (log.year_later ? 430 : 60));
  recipe.Put({.path = path, .mtime = {absl::ToUnixSeconds(mtime)}},
             log.utf16 && !text.empty() ? ToUtf16(text, false) : text);
}

struct ExpectedTimedLine {
  std::optional<absl::Time> time;
  std::string printed;
};

struct ExpectedByTime {
  std::vector<ExpectedTimedLine> selected;
  std::string with_context;
  std::string counts;
  std::vector<std::string> undated;
};

std::vector<std::optional<absl::Time>> TimesIn(const TimedLog& log) {
  std::vector<std::optional<absl::Time>> times;
  std::optional<absl::Time> time;
  for (const TimedLine& line : log.lines) {
    if (line.time) time = line.time;
    if (line.yearless && log.year_later) {
      const absl::CivilSecond at = absl::ToCivilSecond(*time, LogZone());
      time = absl::FromCivil(
          absl::CivilSecond{at.year() + 1, at.month(), at.day(), at.hour(),
                            at.minute(), at.second()},
          LogZone());
    }
    times.push_back(time);
  }
  return times;
}

void ScanTimedLog(const std::string& path, const TimedLog& log,
                  const std::string& word, const SearchOptions& search,
                  ExpectedByTime& result) {
  const LineOptions& options = search.lines;
  const auto times = TimesIn(log);
  const auto since = search.times.since;
  const auto until = search.times.until;
  std::vector<char> marks(times.size());
  uint64_t count = 0;
  bool undated = (since || until) && !times.empty() && !times.back();
  for (size_t i = 0; i < times.size() && count < options.max_count; ++i) {
    if ((log.lines[i].text.find(word) == std::string::npos) != options.invert ||
        (since && times[i] < since) ||
        (until && (!times[i] || times[i] >= until))) {
      continue;
    }
    ++count;
    undated |= !times[i];
    for (size_t near = i - std::min(i, options.before);
         near < std::min(i + options.after + 1, times.size()); ++near) {
      if (marks[near] == 0) marks[near] = '-';
    }
    marks[i] = ':';
  }
  for (size_t i = 0; i < marks.size(); ++i) {
    if (marks[i] == 0) continue;
    const std::string printed = path + marks[i] + std::to_string(i + 1) +
                                marks[i] + log.lines[i].text + '\n';
    result.with_context += printed;
    if (marks[i] == ':') result.selected.push_back({times[i], printed});
  }
  absl::StrAppend(&result.counts, path, ":", count, "\n");
  if (undated) result.undated.push_back(path);
}

SearchOptions RandomTimeOptions(std::mt19937& random) {
  SearchOptions options = {.sort_by_path = true};
  options.print->line_numbers = true;
  if (random() % 4) options.method = static_cast<SearchMethod>(random() % 4);
  options.resources.threads = 1 + random() % 2;
  LineOptions& lines = options.lines;
  lines.invert = random() % 6 == 0;
  if (random() % 5 == 0) lines.max_count = 1 + random() % 3;
  options.times = {.zone = LogZone(), .report = true};
  const absl::Time start = LogEpoch() +
                           absl::Hours(random() % 5 ? 0 : 366 * 24) +
                           absl::Seconds(random() % 1'200'000);
  if (random() % 5) options.times.since = start;
  if (random() % 5)
    options.times.until = start + absl::Seconds(1 + random() % 200'000);
  switch (random() % 5) {
    case 0:
      lines.report = Report::kCount;
      break;
    case 1:
      options.times.sort = true;
      // So little that runs are spilled.
      if (random() % 2) options.resources.memory = 16 << 10;
      break;
    case 2:
      lines.before = random() % 3;
      lines.after = random() % 3;
      break;
    default:
      break;
  }
  return options;
}

void CompareWithTimedLogs(const Archive& archive, const TimedLogs& logs,
                          const std::string& word, SearchOptions options) {
  ExpectedByTime model;
  for (const auto& [path, log] : logs)
    ScanTimedLog(path, log, word, options, model);
  const bool counts = options.lines.report == Report::kCount;
  std::string expected = counts ? model.counts : model.with_context;
  if (options.times.sort) {
    std::ranges::stable_sort(model.selected, {}, &ExpectedTimedLine::time);
    expected.clear();
    for (const ExpectedTimedLine& line : model.selected)
      expected += line.printed;
  }
  std::vector<std::string> undated;
  options.undated = [&](size_t, const std::string& path) {
    undated.push_back(path);
  };
  std::string out;
  OutputSink sink = SinkInto(out);
  ASSERT_OK(TimedSearch(ListOfOne(archive), MatcherFor(word), options, sink));
  ASSERT_EQ(out, expected);
  ASSERT_EQ(undated, model.undated);
  if (!counts) return;

  PeriodCounts periods(absl::Hours(1), LogZone());
  options.periods = &periods;
  ASSERT_OK(TimedSearch(ListOfOne(archive), MatcherFor(word), options, sink));
  const Histogram histogram = periods.Finish();
  std::map<std::optional<absl::Time>, uint64_t> left = {
      {std::nullopt, histogram.undated_lines}};
  for (const auto& [start, lines] : histogram.periods) left[start] = lines;
  for (const auto& [time, printed] : model.selected) {
    --left[time
               ? absl::FromUnixSeconds(absl::ToUnixSeconds(*time) / 3600 * 3600)
               : time];
  }
  EXPECT_THAT(left, testing::Each(testing::Pair(testing::_, 0)));
}

TEST(SearchByTime, AgreesWithAModelWithSpansAndWithout) {
  for (int seed = 0; seed < Rounds(24); ++seed) {
    std::mt19937 random(seed);
    WriteOptions write =
        TinyOptions(seed % 2 ? TextCodec::kLineTrie : TextCodec::kPieceTrie);
    write.layout.page_runs = 200;
    write.layout.segment_bytes = seed % 3 ? 300 + random() % 500 : 5000;
    write.layout.time_spans = seed % 6 != 5;
    write.layout.free_span_bytes = random() % (seed % 4 ? 1000 : 50);
    write.layout.time_block_bytes = 1 + random() % 100;
    TimedLogs logs;
    Recipe recipe(write);
    for (const std::string path : {"a", "b", "c", "d", "e", "twin"}) {
      logs[path] = path == "twin" ? logs["a"] : RandomTimedLog(random);
      logs[path].year_later = path == "twin";
      PutTimedLog(path, logs[path], recipe);
      if (random() % 4 == 0) recipe.Commit();
    }
    const auto archive = recipe.Open();
    for (int i = 0; i < 10; ++i) {
      SCOPED_TRACE(absl::StrCat("seed ", seed, ", search ", i));
      const std::string word =
          std::vector{"ab", "bb", "bab", "b b"}[random() % 4];
      ASSERT_NO_FATAL_FAILURE(CompareWithTimedLogs(*archive, logs, word,
                                                   RandomTimeOptions(random)));
    }
  }
}

WriteOptions TinyWithSpans() {
  WriteOptions options = TinyOptions(TextCodec::kLineTrie);
  options.layout.time_spans = true;
  options.layout.free_span_bytes = 100;
  return options;
}

SearchOptions OnDayOfMarch(int day) {
  SearchOptions options;
  const absl::TimeZone utc = absl::UTCTimeZone();
  options.times = {
      .since = absl::FromCivil(absl::CivilDay(2024, 3, day), utc),
      .until = absl::FromCivil(absl::CivilDay(2024, 3, day + 1), utc),
      .zone = utc};
  return options;
}

// Six lines a day, which fill a piece.
std::string DaysOfMarch(int first, int last) {
  std::string text;
  for (int line = 6 * first; line < 6 * (last + 1); ++line) {
    absl::StrAppend(&text, "2024-03-", line / 6, "T0", line % 6,
                    ":00:00Z banana boat\n");
  }
  return text;
}

TEST(SearchByTime, ReadsOnlyTheSegmentsInItsRange) {
  Recipe recipe(TinyWithSpans());
  const auto archive = recipe.File("log", DaysOfMarch(10, 29)).Open();
  const Searched found =
      SearchArchive(*archive, MatcherFor("banana"), OnDayOfMarch(20));
  EXPECT_EQ(std::ranges::count(found.out, '\n'), 6);
  EXPECT_THAT(found.explanation, HasSubstr("searched 1 of 20 segments"));
  EXPECT_THAT(
      found.explanation,
      HasSubstr("segment 0: no line in the range of times; skip; 0 pages"));
}

TEST(SearchByTime, SearchesOnlyTheBlocksInItsRange) {
  WriteOptions options = TinyWithSpans();
  options.layout.segment_bytes = 1 << 20;
  options.layout.page_runs = 200;
  options.layout.free_span_bytes = 10'000;
  options.layout.time_block_bytes = 1;
  std::string log;
  for (int copy = 0; copy < 4; ++copy) log += DaysOfMarch(10, 29);
  const auto archive = Recipe(options).File("log", log).Open();
  for (const auto method :
       {std::optional<SearchMethod>(), std::optional(SearchMethod::kCoded),
        std::optional(SearchMethod::kScan)}) {
    SearchOptions search = OnDayOfMarch(20);
    search.method = method;
    std::string out;
    OutputSink sink = SinkInto(out);
    ASSERT_OK_AND_ASSIGN(
        const SearchTotals totals,
        TimedSearch(ListOfOne(*archive), MatcherFor("banana"), search, sink));
    EXPECT_EQ(totals.selected_lines, 4 * 6);
    EXPECT_EQ(totals.bytes_searched, 4 * DaysOfMarch(20, 20).size());
  }
}

TEST(SearchByTime, ReadsOnlyTheCommitOfAnArchiveOutsideItsRange) {
  Recipe recipe(TinyWithSpans());
  recipe.File("a", DaysOfMarch(10, 14)).File("b", DaysOfMarch(15, 15));
  const auto source = std::make_shared<WatchedSource>(recipe.Bytes());
  ASSERT_OK_AND_ASSIGN(const auto archive, Archive::Open(source));
  const int opening = source->reads();
  EXPECT_EQ(SearchArchive(*archive, MatcherFor("banana"), OnDayOfMarch(16)).out,
            "");
  EXPECT_EQ(source->reads(), opening);
}

TEST(SearchByTime, FindsTimestampsAcrossHolesAndAfterZeros) {
  const std::string hole(500, '\0');
  Recipe recipe(TinyWithSpans());
  recipe.Sparse("log", hole + "2024-03-10T00:00:00Z one\nx\n" + hole +
                           "\nfig\n" + hole +
                           "2024-03-11T00:00:00Z fig\nx\nfig\n");
  const auto archive = recipe.Open();
  for (const BinaryFiles binary : {BinaryFiles::kBinary, BinaryFiles::kText}) {
    for (const auto& [day, expected] :
         {std::pair(9, "log:0\n"), {10, "log:1\n"}, {11, "log:2\n"}}) {
      SearchOptions options = OnDayOfMarch(day);
      options.lines.report = Report::kCount;
      options.lines.binary_files = binary;
      options.method = SearchMethod::kCoded;
      EXPECT_EQ(SearchArchive(*archive, MatcherFor("fig"), options).out,
                expected);
    }
  }
}

}  // namespace
}  // namespace tally::test
