#include <random>
#include <string>
#include <vector>

#include "tests/api/archives.h"
#include "tests/common/random_text.h"

namespace tally::test {
namespace {

using ApiOverlap = Api;

TEST_F(ApiOverlap, GivesSpansAndTheirMembers) {
  const ReaderSet set(
      std::vector{Make("a.tly", {{"one", "the quick brown"}}),
                  Make("b.tly", {{"two", R"(brown \"fox\")"}})});
  const std::vector<std::string> texts = {"a quick brown \"fox\"", "", "#"};
  OverlapOptions options = {
      .min_length = 8, .json_string = true, .name_members = true};
  const auto found = FindOverlaps(set, texts, options).value();
  const OverlapSpan quick = {1, 13, 0, "one"};
  EXPECT_TRUE(found == (std::vector<Overlap>{
                           {quick, {quick, {8, 19, 1, "two"}}}, {}, {}}));
  EXPECT_EQ(found[0].covered(), 18);

  const std::string too_long(kMaxOverlapBytes + 1, 'a');
  EXPECT_THAT(FindOverlaps(set, {&too_long, 1}), FailsWith(kInvalidArgument));
  options.min_length = 0;
  EXPECT_THAT(FindOverlaps(set, texts, options), FailsWith(kInvalidArgument));
}

TEST_F(ApiOverlap, ShardsMergeToTheWhole) {
  std::mt19937 random(1);
  std::vector<std::string> paths;
  for (const char* name : {"a.tly", "b.tly", "c.tly"}) {
    paths.push_back(Make(name, {{name, RandomString(random, 300, "abc")}}));
  }
  std::vector<std::string> texts(50);
  for (std::string& text : texts) text = RandomText(random, "aaabbbcccd", 40);
  const OverlapOptions options = {.min_length = 6, .name_members = true};
  std::vector<Overlap> merged(texts.size());
  for (const size_t shard : {2, 0, 1}) {
    auto own = FindOverlaps(Reader::Open(paths[shard]).value(), texts, options)
                   .value();
    for (size_t i = 0; i < texts.size(); ++i) {
      own[i].longest.archive = shard;
      for (OverlapSpan& span : own[i].spans) span.archive = shard;
      merged[i].Merge(own[i]);
    }
  }
  EXPECT_TRUE(merged == FindOverlaps(ReaderSet(paths), texts, options).value());
}

TEST_F(ApiOverlap, CountsAndSearchesTakeJsonsSpellings) {
  const Reader reader =
      Reader::Open(Make("a.tly", {{"a", R"(\"Caf\u00E9\")"}, {"b", "caf"}}))
          .value();
  const std::vector<CountQuery> patterns = {
      {.bytes = "caf", .ignore_case = true},
      {.bytes = "\"Caf\xC3\xA9\""},
      {.bytes = "\"Caf\xC3\xA9\"", .json_string = true}};
  EXPECT_THAT(CountEach(reader, patterns).value(),
              testing::ElementsAre(2, 0, 1));
  EXPECT_TRUE(CountEachByMember(reader, patterns).value() ==
              (std::vector<std::vector<MemberCount>>{
                  {{0, "a", 1}, {0, "b", 1}}, {}, {{0, "a", 1}}}));
  EXPECT_EQ(FindJsonEscaped(reader, patterns).value(), 1);

  SearchRequest request = {.patterns = {patterns[1].bytes},
                           .pattern_options = {.json_string = true},
                           .lines = {.report = Report::kNothing}};
  EXPECT_THAT(Search(reader, request, {}), FailsWith(kInvalidArgument));
  request.pattern_options.syntax = Syntax::kFixed;
  EXPECT_EQ(Search(reader, request, {}).value().members_found, 1);
}

}  // namespace
}  // namespace tally::test
