// Inputs on which a search could do far more work than it needs to.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "lib/search/grep/job.h"
#include "lib/search/grep/member_searcher.h"
#include "tests/common/status.h"
#include "tests/search/grep/searching.h"

namespace tally::test {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

constexpr LineOptions kAsText = {.binary_files = BinaryFiles::kText};

WriteOptions RoomyOptions() {
  WriteOptions options = TinyOptions();
  options.layout = {};
  return options;
}

// Each island has three whole lines, and part of one at each end.
std::string Islands(int count) {
  std::string bytes;
  for (int i = 0; i < count; ++i) {
    bytes += "head\n" + NumberedLines(3 * i, 3) + "tail";
    bytes.append(8, '\0');
  }
  return bytes;
}

// With no cache, every read of a segment reaches the source.
int ReadsToSearch(Recipe& recipe, const std::string& pattern,
                  const SearchOptions& options) {
  const auto source = std::make_shared<WatchedSource>(recipe.Bytes());
  const auto archive = Archive::Open(source, {.cache_bytes = 0}).value();
  const Matcher matcher = MatcherFor(pattern);
  const Searched found = SearchArchive(*archive, matcher, options);
  const int reads = source->reads();
  EXPECT_EQ(found.out,
            SearchFiles(recipe.files(), *archive, matcher, options).out);
  return reads;
}

TEST(SearchWork, StartsFromTheRarestTermInEitherOrder) {
  Recipe recipe(RoomyOptions());
  for (int i = 0; i < 4; ++i) {
    recipe.File(std::to_string(i), NumberedLines(3000 * i, 3000)).Commit();
  }
  const auto archive = recipe.Open();
  const Searched alone = SearchArchive(*archive, MatcherFor("e 7777"));
  std::vector<std::string> terms = {"line", "e 7777"};
  for (int order = 0; order < 2; ++order, std::swap(terms[0], terms[1])) {
    const Matcher matcher =
        Matcher::Compile({&terms[0], 1}, {}, {&terms[1], 1}).value();
    const Searched found = SearchArchive(*archive, matcher);
    EXPECT_EQ(found.out, alone.out);
    EXPECT_THAT(found.explanation, HasSubstr("1 candidate for e 7777"));
    EXPECT_THAT(found.explanation, HasSubstr("searched 1 of 4 segments"));
  }
}

TEST(SearchWork, TakesFewerReadsThanASparseMemberHasIslands) {
  constexpr int kIslands = 1000;
  Recipe recipe(RoomyOptions());
  recipe.Sparse("disk", Islands(kIslands));
  SearchOptions options = {.lines = kAsText};
  EXPECT_LT(ReadsToSearch(recipe, "absent", options), 20);
  // This factor could cross into a hole.
  EXPECT_LT(ReadsToSearch(recipe, "il[^ -\U0010FFFF]x", options), kIslands);
  options.method = SearchMethod::kCoded;
  EXPECT_LT(ReadsToSearch(recipe, "head", options), kIslands);
  options.lines.before = options.lines.after = 3;
  EXPECT_LT(ReadsToSearch(recipe, "line [0-9]*[05]$", options), kIslands);
}

TEST(SearchWork, ScansASparseMemberAsTextWithoutItsHoles) {
  Recipe recipe;
  const Stretch hole = {.hole = uint64_t{1} << 40};
  Stretches content(
      {{"a"}, hole, {"b\nc\nword\nd\ne"}, hole, {"f"}, hole, {"g\nh"}});
  ASSERT_OK(recipe.writer().Put({Member{.path = "disk"}}, content));
  SearchOptions options = {.lines = kAsText, .method = SearchMethod::kScan};
  options.lines.before = options.lines.after = 1;
  const Searched found =
      SearchArchive(*recipe.Open(), MatcherFor("word"), options);
  EXPECT_EQ(found.out, "disk-c\ndisk:word\ndisk-d\n");
  EXPECT_THAT(found.problems, IsEmpty());
}

TEST(SearchWork, UsesTheIndexWhenMatchingIsSlow) {
  Recipe recipe(RoomyOptions());
  const auto archive = recipe.File("log", NumberedLines(100000, 9000)).Open();
  std::vector<std::string> patterns(300);
  for (size_t i = 0; i < patterns.size(); ++i) {
    patterns[i] = "(?<!x)ine " + std::to_string(100000 + 30 * i);
  }
  const Matcher slow =
      Matcher::Compile(patterns, {.syntax = Syntax::kPerl}).value();
  const Searched found =
      SearchArchive(*archive, slow, {.lines = {.report = Report::kCount}});
  EXPECT_EQ(found.out, "log:300\n");
  EXPECT_THAT(found.explanation, HasSubstr("walk"));
}

TEST(SearchWork, ReadsACutContentOnceForAllItsMembers) {
  const auto reads = [](int members) {
    Recipe recipe;
    for (int i = 0; i < members; ++i) {
      recipe.File(std::to_string(i), NumberedLines(1, 300));
    }
    return ReadsToSearch(recipe, "[0-9]7", {});
  };
  EXPECT_LT(reads(10), 2 * reads(1));
}

TEST(SearchWork, RepeatsAResultWithoutItsText) {
  const auto archive = Recipe().File("a", "x").Open();
  const Matcher matcher = MatcherFor("[24]");
  const SearchOptions options = {.lines = {.after = 1}, .sort_by_path = true};
  const SearchSpec spec = {matcher, options, [](const absl::Status&) {}};
  SearchJob job(*archive, 0, spec, 1 << 10);
  MemberSearcher searcher(job);
  const Member first = {.path = "a"};
  const Member second = {.path = "b"};
  searcher.Begin(first, /*shared=*/7);
  ASSERT_OK(searcher.End(searcher.Feed("1\n2\n3\n")));
  EXPECT_FALSE(searcher.Repeat(second, 8).value());
  EXPECT_TRUE(searcher.Repeat(second, 7).value());
  std::string out;
  OutputSink sink = SinkInto(out);
  ASSERT_OK(job.sorter()->MoveTo(sink));
  EXPECT_EQ(out, "a:2\na-3\nb:2\nb-3\n");
  EXPECT_EQ(job.totals().members_found, 2);
}

}  // namespace
}  // namespace tally::test
