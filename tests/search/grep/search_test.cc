#include "lib/search/grep/search.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <tuple>

#include "lib/search/grep/sorter.h"
#include "tests/common/status.h"
#include "tests/search/grep/searching.h"

namespace tally::test {
namespace {

bool Holds(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

TEST(Search, NarrowsInsideACutMember) {
  const auto archive = Recipe().File("log", NumberedLines(1, 300)).Open();
  const Searched found =
      SearchArchive(*archive, MatcherFor("line 250"),
                    {.print = PrintOptions{.line_numbers = true}});
  EXPECT_EQ(found.out, "log:250:line 250\n");
  EXPECT_TRUE(Holds(found.explanation, "searched 1 of")) << found.explanation;
}

TEST(Search, FindsALineWhosePartsLieInDifferentSegments) {
  // Each side has many of the part that the other lacks.
  std::string line;
  while (line.size() < 150) line += "alpha ";
  line.append(300, '-');
  while (line.size() < 600) line += " omega";
  const auto archive = Recipe().File("a", line).Open();
  EXPECT_EQ(SearchArchive(*archive, MatcherFor("alpha.*omega")).out,
            "a:" + line + "\n");
}

TEST(Search, PassesOverAHugeHole) {
  Recipe recipe;
  Stretches content({{"one\n"}, {.hole = uint64_t{1} << 40}, {"two\none\n"}});
  ASSERT_OK(recipe.writer().Put({Member{.path = "disk"}}, content));
  const auto archive = recipe.Open();
  const SearchOptions count = {.lines = {.report = Report::kCount}};
  EXPECT_EQ(SearchArchive(*archive, MatcherFor("one"), count).out, "disk:2\n");
  EXPECT_EQ(SearchArchive(*archive, MatcherFor("^$"), count).out,
            "disk:1099511627776\n");
}

TEST(Search, ReadsOnlyWhatTheFilterLeaves) {
  Recipe recipe;
  for (int i = 0; i < 9; ++i) {
    recipe.File("f" + std::to_string(i), NumberedLines(100 * i + 100, 20));
  }
  SearchOptions options = {.lines = {.report = Report::kCount}};
  options.filter.Include("f4");
  const Searched found =
      SearchArchive(*recipe.Open(), MatcherFor("."), options);
  EXPECT_EQ(found.out, "f4:20\n");
  EXPECT_TRUE(Holds(found.explanation, "searched 1 of")) << found.explanation;
}

TEST(Search, StopsEarlyOnACommonPattern) {
  WriteOptions roomy = TinyOptions();
  roomy.layout = {};
  Recipe recipe(roomy);
  recipe.File("a", NumberedLines(1, 20000)).File("b", NumberedLines(2, 20000));
  recipe.File("late", std::string(999, '\n') + "line\n").File("none", "x\n");
  const auto archive = recipe.Open();
  for (const LineOptions& lines : {LineOptions{.report = Report::kNameIfFound},
                                   LineOptions{.report = Report::kNameIfAbsent},
                                   LineOptions{.max_count = 2, .after = 1}}) {
    EXPECT_EQ(
        SearchArchive(*archive, MatcherFor("line"), {lines}).out,
        SearchFiles(recipe.files(), *archive, MatcherFor("line"), {lines}).out);
  }
  const Searched quiet = SearchArchive(*archive, MatcherFor("line"),
                                       {.lines = {.report = Report::kNothing}});
  EXPECT_EQ(quiet.members_found, 1);
  EXPECT_TRUE(Holds(quiet.explanation, "searched 0 of")) << quiet.explanation;
}

TEST(Search, CountsWithoutTextWhereNoLineIsForbidden) {
  WriteOptions roomy = TinyOptions();
  roomy.layout = {.text_codec = TextCodec::kLineTrie};
  const auto archive = Recipe(roomy).File("a", NumberedLines(1, 300)).Open();
  const std::string pattern = "line";
  for (const auto& [forbidden, lines, reads_text] :
       {std::tuple<std::string, int, bool>("line 301", 300, false),
        {"line 300", 299, true}}) {
    const Matcher matcher =
        Matcher::Compile({&pattern, 1}, {}, {}, {&forbidden, 1}).value();
    std::string out;
    OutputSink sink = SinkInto(out);
    const SearchTotals totals = Search(*archive, matcher,
                                       {.lines = {.report = Report::kCount},
                                        .method = SearchMethod::kCoded},
                                       sink)
                                    .value();
    EXPECT_EQ(totals.selected_lines, lines);
    EXPECT_EQ(totals.bytes_searched > 0, reads_text);
  }
}

TEST(Search, PrintsItsFirstLinesBeforeItReadsAWholeSegment) {
  WriteOptions options = TinyOptions();
  options.layout = {.segment_bytes = 4000};
  Recipe recipe(options);
  for (int i = 0; i < 400; ++i) {
    recipe.File(std::to_string(1000 + i), NumberedLines(200 * i, 150));
  }
  const auto archive = recipe.Open();
  size_t pauses = 0;
  SearchOptions pausing = {.pause = [&] {
    ++pauses;
    return absl::OkStatus();
  }};
  EXPECT_EQ(SearchArchive(*archive, MatcherFor("7"), pausing).out,
            SearchArchive(*archive, MatcherFor("7")).out);
  EXPECT_GT(pauses, archive->commit().segments.size());
}

TEST(Search, StopsWhenTheSinkFails) {
  Recipe recipe;
  for (int i = 0; i < 20; ++i) {
    recipe.File("f" + std::to_string(i), NumberedLines(100 * i, 25));
  }
  int writes = 0;
  const OutputSink::Consumer fail = [&](std::string_view) {
    ++writes;
    return absl::ResourceExhaustedError("disk full");
  };
  OutputSink sink(fail, fail);
  const auto totals = Search(*recipe.Open(), MatcherFor("line"),
                             {.resources = {.threads = 4}}, sink);
  EXPECT_EQ(totals.status(), absl::ResourceExhaustedError("disk full"));
  EXPECT_EQ(writes, 1);
}

TEST(Search, IsRightOrReportsWhateverByteIsDamaged) {
  Recipe recipe;
  recipe.File("a", "one\ntwo\n").File("b", NumberedLines(1, 30) + "two\n");
  const std::string good = recipe.Stored("c", "two\nthree\n").Bytes();
  const std::vector<std::string> lines = {"a:two\n", "b:two\n", "c:two\n"};
  const Matcher matcher = MatcherFor("two");
  int partial = 0;
  for (size_t offset = 0; offset < good.size(); ++offset) {
    SCOPED_TRACE(testing::Message() << "flip at " << offset);
    std::string bad = good;
    bad[offset] ^= 16;
    const auto archive = OpenBytes(bad);
    if (!archive.ok()) continue;
    const Searched found =
        SearchArchive(**archive, matcher, {.sort_by_path = true});
    std::string delivered;
    for (const std::string& line : lines) {
      if (Holds(found.out, line)) delivered += line;
    }
    ASSERT_EQ(found.out, delivered);
    if (delivered == "a:two\nb:two\nc:two\n") continue;
    ASSERT_FALSE(found.problems.empty());
    partial += delivered == "a:two\nb:two\n" &&
               Holds(found.problems.back(), "c: lost to damage");
  }
  EXPECT_GT(partial, 0);
}

TEST(MemberFilter, LetsTheLastGlobDecide) {
  MemberFilter filter;
  filter.Include("*.c");
  filter.Exclude("test_*");
  filter.Include("test_main.?");
  filter.ExcludeDirectory("build*/");
  EXPECT_TRUE(filter.Admits("src/a.c"));
  EXPECT_FALSE(filter.Admits("src/a.h"));
  EXPECT_FALSE(filter.Admits("src/test_a.c"));
  EXPECT_TRUE(filter.Admits("test_dir/test_main.h"));
  EXPECT_FALSE(filter.Admits("src/build2/a.c"));
  EXPECT_TRUE(filter.Admits("src/build.c"));
}

TEST(OutputSorter, SpillsWhatItCannotHold) {
  OutputSorter sorter(/*most_held=*/5);
  for (const char* text : {"b1 ", "a1 ", "a2 ", "c1 ", "b2 "}) {
    sorter.Keep({text, 1}, &ResultSink::Write, text);
  }
  std::string out;
  const OutputSink::Consumer append = [&](std::string_view bytes) {
    out += bytes;
    return absl::OkStatus();
  };
  OutputSink sink(append, append);
  ASSERT_OK(sorter.MoveTo(sink));
  EXPECT_EQ(out, "a1 a2 b1 b2 c1 ");
}

}  // namespace
}  // namespace tally::test
