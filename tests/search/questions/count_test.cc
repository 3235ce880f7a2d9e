#include "lib/search/questions/count.h"

#include <gtest/gtest.h>

#include "lib/search/questions/string_counter.h"
#include "lib/search/questions/subset_probe.h"
#include "tests/common/status.h"
#include "tests/search/questions/cases.h"

namespace tally::test {
namespace {

// A ? in `pattern` stands for any byte.
uint64_t CountByScanning(std::string_view text, std::string_view pattern) {
  uint64_t count = 0;
  for (size_t at = 0; at + pattern.size() <= text.size(); ++at) {
    size_t i = 0;
    while (i < pattern.size() &&
           (pattern[i] == '?' || pattern[i] == text[at + i])) {
      ++i;
    }
    count += i == pattern.size() && i > 0 ? 1 : 0;
  }
  return count;
}

uint64_t CountByScanning(const Files& files, std::string_view pattern) {
  uint64_t count = 0;
  for (const auto& [path, text] : files)
    count += CountByScanning(text, pattern);
  return count;
}

CountQuery MaskOf(const std::string& pattern) {
  std::vector<bool> wild;
  for (const char byte : pattern) wild.push_back(byte == '?');
  return {pattern, wild};
}

std::string SomeMask(const QueryCase& c) {
  std::string pattern = c.SomeString(9);
  if (pattern.empty()) return "?";
  const uint32_t odds = 1 + c.random() % 6;
  for (char& byte : pattern) {
    if (c.random() % odds == 0) byte = '?';
  }
  return pattern;
}

uint64_t CountOne(const Archive* archive, std::string_view string) {
  return CountStrings(ListOfOne(*archive), {&string, 1}, {}).value()[0];
}

TEST(Count, InASubsetEqualsAScanOfItsMembers) {
  ForRandomArchives(24, [](const QueryCase& c) {
    MemberSelection selection;
    ASSERT_OK(selection.AddGlob(c.random() % 2 == 0 ? "[a-c]*" : "![ad]"));
    Files files = c.files;
    std::erase_if(files, [&](const auto& file) {
      return !selection.Admits(file.first, false, absl::UnixEpoch());
    });
    const auto subset =
        Archive::Subset(c.archives().open(0).value(), CatalogFilter(selection));
    const auto weighed = Archive::Weighed(subset).value();
    ArchiveList subsets = ListOfOne(*weighed);
    subsets.open_unweighed = ListOfOne(*subset).open;
    for (int i = 0; i < 6; ++i) {
      const std::string string = c.SomeString(i < 4 ? 5 : 40);
      ASSERT_EQ(CountOne(weighed.get(), string), CountByScanning(files, string))
          << testing::PrintToString(string);
      const std::string mask = i % 2 == 0 ? string : SomeMask(c);
      const std::vector<CountQuery> queries = {MaskOf(mask)};
      const ArchiveList probed =
          NarrowedTo(queries, subsets, c.resources, Probing::kAlways);
      ASSERT_EQ(CountQueries(probed, queries, c.resources).value()[0],
                CountByScanning(files, mask))
          << testing::PrintToString(mask);
    }
  });
}

TEST(Count, OneStringEqualsAScan) {
  ForRandomArchives(70, [](const QueryCase& c) {
    for (int i = 0; i < 8; ++i) {
      const std::string string = c.SomeString(i < 6 ? 5 : 40);
      ASSERT_EQ(CountOne(c.archive, string), CountByScanning(c.files, string))
          << testing::PrintToString(string);
    }
  });
}

TEST(Count, PartsAddUpToAScan) {
  ForRandomArchives(35, [](const QueryCase& c) {
    const std::string patterns[] = {c.SomeString(3), c.SomeString(12),
                                    SomeMask(c)};
    for (const std::string& pattern : patterns) {
      const uint64_t whole = CountByScanning(c.files, pattern);
      const CountQuery query = MaskOf(pattern);
      ArchiveList archives = c.archives();
      uint64_t sum = 0;
      Part& part = archives.part;
      for (part.count = 2 + c.random() % 4; part.index < part.count;
           ++part.index) {
        const uint64_t own =
            CountQueries(archives, {&query, 1}, c.resources).value()[0];
        ASSERT_LE(own, whole);
        sum += own;
      }
      ASSERT_EQ(sum, whole) << testing::PrintToString(pattern);
    }
  });
}

TEST(Count, ManyStringsEqualAScan) {
  ForRandomArchives(35, [](const QueryCase& c) {
    std::vector<std::string> owned(c.random() % 100);
    std::vector<uint64_t> expected;
    for (std::string& string : owned) {
      string = c.SomeString(12);
      expected.push_back(CountByScanning(c.files, string));
    }
    const std::vector<std::string_view> strings(owned.begin(), owned.end());
    ASSERT_OK_AND_ASSIGN(const std::vector<uint64_t> counts,
                         CountStrings(c.archives(), strings, c.resources));
    ASSERT_EQ(counts, expected);
  });
}

TEST(Count, MasksEqualAScan) {
  ForRandomArchives(70, [](const QueryCase& c) {
    for (int i = 0; i < 4; ++i) {
      const std::string first = SomeMask(c);
      const std::string second = SomeMask(c);
      const std::vector<CountQuery> masks = {MaskOf(first), MaskOf(second)};
      ASSERT_OK_AND_ASSIGN(const std::vector<uint64_t> counts,
                           CountQueries(c.archives(), masks, c.resources));
      ASSERT_EQ(counts, (std::vector{CountByScanning(c.files, first),
                                     CountByScanning(c.files, second)}))
          << testing::PrintToString(first) << testing::PrintToString(second);
    }
  });
}

TEST(Count, ByMemberEqualsAScan) {
  ForRandomArchives(70, [](const QueryCase& c) {
    for (int i = 0; i < 4; ++i) {
      const std::string pattern = SomeMask(c);
      std::vector<MemberCount> expected;
      for (const auto& [path, text] : c.files) {
        const uint64_t count = CountByScanning(text, pattern);
        if (count > 0) expected.push_back({0, path, count});
      }
      ASSERT_OK_AND_ASSIGN(
          const std::vector<MemberCount> counts,
          CountInMembers(c.archives(), Mask(MaskOf(pattern)), c.resources));
      ASSERT_TRUE(counts == expected) << testing::PrintToString(pattern);
    }
  });
}

TEST(Count, RareStringsAndMasksInLineTriesEqualAScan) {
  ForLargeArchives(2, [](const QueryCase& c) {
    for (int i = 0; i < 30; ++i) {
      std::string pattern = c.SomeString(14) + (i % 5 == 0 ? "\n" : "");
      for (int wild = 0; wild < i % 3 && !pattern.empty(); ++wild) {
        pattern[c.random() % pattern.size()] = '?';
      }
      if (pattern.size() < 4) continue;
      SCOPED_TRACE(testing::PrintToString(pattern));
      const CountQuery query = MaskOf(pattern);
      std::vector<MemberCount> members;
      uint64_t total = 0;
      for (const auto& [path, text] : c.files) {
        const uint64_t count = CountByScanning(text, pattern);
        if (count > 0) members.push_back({0, path, count});
        total += count;
      }
      ASSERT_EQ(CountQueries(c.archives(), {&query, 1}, c.resources).value()[0],
                total);
      ASSERT_TRUE(
          CountInMembers(c.archives(), Mask(query), c.resources).value() ==
          members);
    }
  });
}

TEST(Count, ByMemberVisitsTheArchivesBeforeOneThatFails) {
  const auto good = Recipe().File("a", "banana").Open();
  const ArchiveList archives = {
      3, [&](size_t i) -> absl::StatusOr<std::shared_ptr<const Archive>> {
        if (i == 2) return absl::DataLossError("damaged");
        return ListOfOne(*good).open(0);
      }};
  std::vector<MemberCount> visited;
  EXPECT_TRUE(absl::IsDataLoss(
      VisitMemberCounts(archives, {"an"}, {}, [&](const MemberCount& member) {
        visited.push_back(member);
        return absl::OkStatus();
      })));
  EXPECT_TRUE(visited == (std::vector<MemberCount>{{0, "a", 2}, {1, "a", 2}}));
}

TEST(Count, WeighsEachContentByItsLiveMembers) {
  Recipe recipe;
  recipe.File("a", "banana").File("b", "banana").File("c", "ananas").Commit();
  EXPECT_EQ(CountOne(recipe.Open().get(), "ana"), 6);
  EXPECT_EQ(CountOne(recipe.Remove("c").Open().get(), "ana"), 4);
  EXPECT_EQ(CountOne(recipe.File("a", "fig").Open().get(), "ana"), 2);
}

TEST(Count, LocatesARareStringInAMixedSegment) {
  std::mt19937 random(1);
  WriteOptions options = TinyOptions();
  options.layout = {.stride_shift = 4};
  Recipe recipe(options);
  for (const char* path : {"a", "b", "c"}) {
    recipe.File(path, "needle" + RandomText(random, "abc\n", 90000) + "needle");
  }
  recipe.Commit().Remove("a").File("d", recipe.files().at("b"));
  EXPECT_EQ(CountOne(recipe.Open().get(), "needle"), 6);
}

// So little memory that pieces are streamed in parts, and boundaries read few
// at a time.
TEST(Count, EqualsAScanInLittleMemory) {
  ForRandomArchives(35, [](const QueryCase& c) {
    const Resources little = {.memory = 1 + c.random() % 400};
    const std::string mask = SomeMask(c);
    const std::string string = c.SomeString(20);
    const std::vector<CountQuery> patterns = {MaskOf(mask), {string}};
    ASSERT_OK_AND_ASSIGN(const auto counts,
                         CountQueries(c.archives(), patterns, little));
    ASSERT_EQ(counts, (std::vector{CountByScanning(c.files, mask),
                                   CountByScanning(c.files, string)}));
    ASSERT_OK_AND_ASSIGN(
        const auto members,
        CountInMembers(c.archives(), Mask(patterns[0]), little));
    uint64_t total = 0;
    for (const MemberCount& member : members) {
      ASSERT_EQ(member.count, CountByScanning(c.files.at(member.path), mask));
      total += member.count;
    }
    ASSERT_EQ(total, counts[0]);
  });
}

TEST(Count, IsRightOrFailsWhateverByteIsDamaged) {
  Recipe recipe;
  recipe.File("a", "banana\n").File("b", "banana\n").File("c", "an ant\n");
  const std::string good = recipe.Sparse("d", {"an\0\0an", 6}).Bytes();
  const std::string_view string = "an";
  for (size_t offset = 0; offset < good.size(); ++offset) {
    std::string bad = good;
    bad[offset] ^= 4;
    const auto archive = OpenBytes(bad);
    if (!archive.ok()) continue;
    const auto counts = CountStrings(ListOfOne(**archive), {&string, 1}, {});
    ASSERT_TRUE(!counts.ok() || counts->front() == 8) << "flip at " << offset;
  }
}

TEST(StringCounter, CountsStringsThatEndEachOther) {
  const std::vector<std::string_view> strings = {"a", "aa", "aba", "b", "ba"};
  const std::vector<WeightedText> texts = {{"aabaababa", 2},
                                           {"aba", static_cast<Weight>(-1)}};
  EXPECT_EQ(StringCounter(strings).Count(texts),
            (std::vector<uint64_t>{10, 4, 5, 5, 5}));
}

}  // namespace
}  // namespace tally::test
