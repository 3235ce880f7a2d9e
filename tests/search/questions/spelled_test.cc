#include <gtest/gtest.h>

#include <numeric>
#include <string>
#include <vector>

#include "lib/search/questions/count.h"
#include "lib/search/questions/json_hint.h"
#include "tests/common/rounds.h"
#include "tests/common/spellings.h"
#include "tests/common/status.h"
#include "tests/search/questions/cases.h"

namespace tally::test {
namespace {

// A query, and the spellings of each of its places. A wildcard has none.
struct SpelledQuery {
  CountQuery query;
  std::vector<std::vector<std::string>> places;

  uint64_t CountIn(std::string_view text) const {
    std::vector<size_t> ends(text.size());
    std::iota(ends.begin(), ends.end(), 0);
    for (const std::vector<std::string>& place : places) {
      if (!place.empty()) {
        ends = PastSpellings(text, ends, place);
        continue;
      }
      std::erase(ends, text.size());
      for (size_t& end : ends) ++end;
    }
    return ends.size();
  }
};

SpelledQuery SomeSpelledQuery(SpelledArchive& source) {
  std::mt19937& random = source.random();
  SpelledQuery spelled;
  CountQuery& query = spelled.query;
  query.ignore_case = random() % 2 == 0;
  query.json_string = random() % 3 != 0;
  for (const size_t c : source.SomeString(7)) {
    const bool wild = random() % 12 == 0;
    query.bytes += wild ? "?" : TestCharacters()[c].typed;
    query.wild.resize(query.bytes.size(), wild);
    spelled.places.push_back(
        wild ? std::vector<std::string>()
             : AllSpellings(c, query.ignore_case, query.json_string));
  }
  if (query.bytes.ends_with('\\')) spelled.places.back() = {"\\"};
  return spelled;
}

TEST(SpelledCount, TotalsAndMembersEqualAScan) {
  for (int seed = 0; seed < Rounds(40); ++seed) {
    SCOPED_TRACE(testing::Message() << "seed " << seed);
    SpelledArchive source(seed);
    std::vector<CountQuery> queries;
    std::vector<uint64_t> totals;
    std::vector<std::vector<MemberCount>> lists;
    for (int i = seed % 4 == 0 ? 1 : 12; i > 0; --i) {
      const SpelledQuery spelled = SomeSpelledQuery(source);
      queries.push_back(spelled.query);
      totals.push_back(0);
      lists.emplace_back();
      for (const auto& [path, text] : source.files()) {
        const uint64_t count = spelled.CountIn(text);
        totals.back() += count;
        if (count > 0) lists.back().push_back({0, path, count});
      }
    }
    const ArchiveList archives = ListOfOne(source.archive());
    const Resources resources = {.threads = 1 + seed % 2};
    ASSERT_EQ(CountQueries(archives, queries, resources).value(), totals);
    ASSERT_TRUE(CountEachInMembers(archives, queries, resources).value() ==
                lists);
  }
}

// Here the lines around a newline are read, and not the whole segment.
TEST(SpelledCount, RareStringsInLargeLineTriesEqualAScan) {
  ForLargeArchives(2, [](const QueryCase& c) {
    for (int i = 0; i < 12; ++i) {
      const std::string typed = c.SomeString(14) + (i % 5 == 0 ? "\n" : "");
      if (typed.size() < 4) continue;
      // The text has no capitals and no escapes.
      const std::vector<CountQuery> queries = {{typed},
                                               {typed, {}, true},
                                               {typed, {}, false, true},
                                               {typed, {}, false, true}};
      std::vector<MemberCount> members;
      uint64_t total = 0;
      for (const auto& [path, text] : c.files) {
        uint64_t count = 0;
        for (size_t at = 0; (at = text.find(typed, at)) != text.npos; ++at)
          ++count;
        if (count > 0) members.push_back({0, path, count});
        total += count;
      }
      SCOPED_TRACE(testing::PrintToString(typed));
      ASSERT_EQ(CountQueries(c.archives(), queries, c.resources).value(),
                std::vector(4, total));
      ASSERT_TRUE(
          CountEachInMembers(c.archives(), queries, c.resources).value() ==
          std::vector(4, members));
    }
  });
}

TEST(SpelledCount, ManySpellingsCostNoMoreThanThoseThatOccur) {
  std::string escaped;
  for (int i = 0; i < 200; ++i) escaped += i % 2 == 0 ? R"(\u005C)" : R"(\\)";
  const auto archive = Recipe().File("a", "<" + escaped + ">").Open();
  const CountQuery query = {.bytes = "<" + std::string(200, '\\') + ">",
                            .json_string = true};
  EXPECT_EQ(CountQueries(ListOfOne(*archive), {&query, 1}, {}).value()[0], 1);
}

TEST(JsonHint, NamesAPatternThatOnlyLiveMembersHaveEscaped) {
  for (const TextCodec codec : {TextCodec::kPieceTrie, TextCodec::kLineTrie}) {
    Recipe recipe(TinyOptions(codec));
    recipe.File("a", R"(say \"hi\", a/b a\/b)").File("gone", R"(c\/d)");
    recipe.Stored("stored", R"(caf\u00e9)").Commit().Remove("gone");
    const auto archive = recipe.Open();
    const auto hint = [&](const std::vector<CountQuery>& queries) {
      return FindEscapedOnly(ListOfOne(*archive), queries, {}).value();
    };
    EXPECT_EQ(hint({{"say"}, {"a/b"}, {"c/d"}, {"\"HI\""}}), std::nullopt);
    EXPECT_EQ(hint({{"a/b"}, {"say \"hi"}}), 1);
    EXPECT_EQ(hint({{"\"HI\"", {}, true}}), 0);
    EXPECT_EQ(hint({{"caf\xC3\xA9"}}), 0);
  }
}

TEST(JsonHint, OpensNoArchiveForAnOrdinaryWord) {
  const ArchiveList failing = {
      1, [](size_t) { return absl::NotFoundError("was opened"); }};
  const CountQuery query = {"spin_lock(a, b);"};
  EXPECT_OK(FindEscapedOnly(failing, {&query, 1}, {}));
}

}  // namespace
}  // namespace tally::test
