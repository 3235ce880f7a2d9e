// The work that a search saves in a line trie.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "tests/common/status.h"
#include "tests/search/grep/searching.h"

namespace tally::test {
namespace {

using std::string_literals::operator""s;
using testing::HasSubstr;
using testing::Not;

WriteOptions LineTries(Layout layout = {}) {
  WriteOptions options = TinyOptions();
  options.layout = layout;
  options.layout.text_codec = TextCodec::kLineTrie;
  return options;
}

TEST(SearchLineTrie, AnchorsNarrowTheCount) {
  Recipe recipe(LineTries());
  recipe.File("a", "ab\nxabx\nabx\nxab\nyab\r\nab\rx\nzab");
  recipe
      .File("b",
            "\xEF\xBB\xBF"
            "aby\nxabx\n")
      .File("c", "xabx\0ab\0x\n"s);
  const auto archive = recipe.Open();
  const auto explain = [&](const Matcher& matcher) {
    const SearchOptions options = {.lines = {.report = Report::kCount},
                                   .method = SearchMethod::kCoded};
    const Searched found = SearchArchive(*archive, matcher, options);
    EXPECT_EQ(found.out,
              SearchFiles(recipe.files(), *archive, matcher, options).out);
    return found.explanation;
  };
  EXPECT_THAT(explain(MatcherFor("ab")), HasSubstr(" 11 candidates for ab;"));
  EXPECT_THAT(explain(MatcherFor("^ab")), HasSubstr(" 5 candidates for ^ab;"));
  EXPECT_THAT(explain(MatcherFor("ab$")), HasSubstr(" 5 candidates for ab$;"));
  const std::string literal = "ab";
  EXPECT_THAT(
      explain(Matcher::Compile({&literal, 1}, {.whole_lines = true}).value()),
      HasSubstr(" 2 candidates for ^ab$;"));
}

TEST(SearchLineTrie, CountsALiteralsLinesWithoutTheirText) {
  Recipe recipe(LineTries({.segment_bytes = 2000}));
  recipe.File("cut", NumberedLines(1, 900)).File("plain", "77 77\nx\n777");
  const auto archive = recipe.Open();
  for (const Report report : {Report::kCount, Report::kNameIfFound,
                              Report::kNameIfAbsent, Report::kNothing}) {
    const SearchOptions options = {.lines = {.report = report},
                                   .sort_by_path = true,
                                   .method = SearchMethod::kCoded};
    const Matcher matcher = MatcherFor("77|123");
    std::string out;
    OutputSink sink = SinkInto(out);
    ASSERT_OK_AND_ASSIGN(const SearchTotals totals,
                         Search(*archive, matcher, options, sink));
    EXPECT_EQ(out, SearchFiles(recipe.files(), *archive, matcher, options).out);
    EXPECT_GT(totals.selected_lines, 0);
    EXPECT_EQ(totals.bytes_searched, 0);
  }
}

TEST(SearchLineTrie, ScansWhereTheHitsLinesMayNotFitInMemory) {
  Recipe recipe(LineTries());
  std::string text = NumberedLines(1, 20000);
  for (int i = 0; i < 4; ++i) text += std::string(30000, 'x') + " needle\n";
  const auto archive = recipe.File("a", text).Open();
  SearchOptions options;
  const Searched roomy = SearchArchive(*archive, MatcherFor("needle"), options);
  EXPECT_THAT(roomy.explanation, HasSubstr("walk"));
  options.resources.memory = 400'000;
  const Searched tight = SearchArchive(*archive, MatcherFor("needle"), options);
  EXPECT_THAT(tight.explanation, Not(HasSubstr("walk")));
  EXPECT_EQ(tight.out, roomy.out);
}

// The parameter is the size of a segment: the member is cut, or plain.
class SearchPreview : public testing::TestWithParam<uint32_t> {};

TEST_P(SearchPreview, PrintsALargeMembersFirstLinesEarlyAndOnce) {
  Recipe recipe(LineTries({.segment_bytes = GetParam()}));
  const std::string log = NumberedLines(1, 30'000);
  const auto archive = recipe.File("log", log).Open();
  // Each of these adds to the estimate of a scan, until a preview is worth it.
  std::vector<std::string> patterns = {"(?=.*7$)"};
  for (int i = 0; i < 30; ++i)
    patterns.push_back("^(?=" + std::to_string(i) + ")");
  const Matcher matcher =
      Matcher::Compile(patterns, {.syntax = Syntax::kPerl}).value();
  SearchOptions options = {.lines = {.before = 1, .after = 2},
                           .print = PrintOptions{.line_numbers = true}};
  options.print->group_separator = "--";
  const std::string expected =
      SearchFiles(recipe.files(), *archive, matcher, options).out;
  std::string out;
  std::vector<size_t> printed;
  options.pause = [&] {
    printed.push_back(out.size());
    return absl::OkStatus();
  };
  OutputSink sink = SinkInto(out);
  ASSERT_OK(Search(*archive, matcher, options, sink));
  EXPECT_TRUE(out == expected);
  ASSERT_FALSE(printed.empty());
  EXPECT_GT(printed[0], 0);
  EXPECT_LT(printed[0], 4000);
}

INSTANTIATE_TEST_SUITE_P(Members, SearchPreview,
                         testing::Values(150'000, 1'000'000));

}  // namespace
}  // namespace tally::test
