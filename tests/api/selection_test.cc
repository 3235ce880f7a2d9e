// Subsets of archives, against ripgrep and against plain scans.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <memory>
#include <random>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/cord.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "tests/api/archives.h"
#include "tests/common/random_text.h"
#include "tests/common/rounds.h"

namespace tally::test {
namespace {

using testing::ElementsAre;

MemberSelection SelectionOf(const std::vector<std::string>& globs) {
  MemberSelection selection;
  for (const std::string& glob : globs) EXPECT_OK(selection.AddGlob(glob));
  return selection;
}

std::vector<std::string> PathsListedIn(const Reader& reader) {
  std::vector<std::string> paths;
  EXPECT_OK(reader.List("", [&](const MemberInfo& member) {
    paths.push_back(member.path);
    return true;
  }));
  return paths;
}

std::string RandomPathGlob(std::mt19937& random) {
  static const std::vector<std::string> kCommon = {
      "a", "b", "c", "ab", ".c", "/", "/", "/", "*", "*", "**", "**/", "/**"};
  static const std::vector<std::string> kOdd = {
      "?",      "[ab]",  "[!a]",  "[^b]",   "[a-c]", "[]a]",    "[a-]",
      "[c-a]",  "[",     "]",     "{a,b}",  "{,a}",  "{a/b,c}", "{*.c,b/**}",
      "{**/a}", "{}",    "{",     "}",      ",",     "\\*",     "\\a",
      "!",      "#",     " ",     "\\ ",    "é",     "[é]",     "??",
      "-",      "[--a]", "{a,{}", "[a-b-c]"};
  std::string glob = random() % 3 == 0 ? "!" : "";
  for (size_t items = 1 + random() % 4; items > 0; --items) {
    const std::vector<std::string>& from = random() % 4 == 0 ? kOdd : kCommon;
    glob += from[random() % from.size()];
  }
  return glob;
}

class Subsets : public Api {};

TEST_F(Subsets, GlobsSelectTheFilesThatRipgrepDoes) {
  Files files;
  for (const std::string directory :
       {"", "a/", "b/", "a/b/", "a/ab/", "b/a/b/", "b/.c/", "é/"}) {
    for (const char* name :
         {"c", "a.c", "ba", "*", "a ", "]", "éc", "-", ","}) {
      files[directory + name] = "";
      scratch_.Write("tree/" + directory + name, "");
    }
  }
  const Reader whole = Reader::Open(Make("a.tly", files)).value();
  std::mt19937 random(1);
  std::vector<std::vector<std::string>> cases(Rounds(80));
  std::string script = "cd tree\n";
  for (std::vector<std::string>& globs : cases) {
    script += "rg --no-config -uu -j1 --files";
    for (size_t more = 1 + random() % 3; more > 0; --more) {
      script += " --glob='" + globs.emplace_back(RandomPathGlob(random)) + "'";
    }
    script += " 2>&1; echo =\n";
  }
  scratch_.Write("script", script);
  const std::vector<std::string> answers =
      absl::StrSplit(scratch_.Run("bash script").out, "=\n");
  ASSERT_EQ(answers.size(), cases.size() + 1);
  for (size_t i = 0; i < cases.size(); ++i) {
    SCOPED_TRACE(testing::PrintToString(cases[i]));
    MemberSelection selection;
    absl::Status added;
    for (const std::string& glob : cases[i]) {
      added.Update(selection.AddGlob(glob));
    }
    const bool refused =
        answers[i].find("error parsing glob") != std::string::npos;
    EXPECT_EQ(added.code(), refused ? kInvalidArgument : kOk) << answers[i];
    if (refused || !added.ok()) continue;
    std::vector<std::string> expected =
        absl::StrSplit(answers[i], '\n', absl::SkipEmpty());
    std::ranges::sort(expected);
    EXPECT_EQ(PathsListedIn(whole.Subset(selection)), expected);
  }
}

TEST_F(Subsets, AGlobGivesThePrefixesThatBoundIt) {
  EXPECT_THAT(SelectionOf({"net/sctp/**"}).Prefixes(),
              ElementsAre("net/sctp/"));
  EXPECT_THAT(SelectionOf({"{fs,net}/a*", "fs/ab/c", "!x"}).Prefixes(),
              ElementsAre("fs/a", "net/a"));
  EXPECT_THAT(SelectionOf({"net/**", "*.c"}).Prefixes(), ElementsAre(""));
  EXPECT_THAT(SelectionOf({"!net/**"}).Prefixes(), ElementsAre(""));
  std::string many = "/";
  for (int i = 0; i < 60; ++i) many += "{a,b}";
  EXPECT_EQ(SelectionOf({many}).Prefixes().size(), 256);
}

TEST_F(Subsets, TimesDivideTheMembersWithNoGapOrOverlap) {
  const absl::Time noon = absl::FromUnixSeconds(43200);
  MemberSelection newer;
  newer.KeepNewerThan(noon);
  MemberSelection older;
  older.KeepOlderThan(noon);
  for (const int step : {-1, 0, 1}) {
    const absl::Time mtime = noon + absl::Nanoseconds(step);
    EXPECT_EQ(newer.Admits("a", false, mtime), step >= 0);
    EXPECT_EQ(older.Admits("a", false, mtime), step < 0);
  }
}

// Every call on a subset answers as it does on an archive of those members
// alone.
TEST_F(Subsets, AnswerAsAnArchiveOfTheirMembersDoes) {
  const std::vector<std::string> globs = {"a/**", "*1",      "!b",
                                          "!*2",  "{a,c}/*", "b/?"};
  for (int seed = 0; seed < Rounds(6); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const std::string path = scratch_.Path(absl::StrCat(seed, ".tly"));
    Files files;
    std::map<std::string, int64_t> mtimes;
    std::string text;
    for (int commit = 0; commit < 3; ++commit) {
      Transaction change =
          (commit == 0 ? Transaction::Create(path) : Transaction::Update(path))
              .value();
      for (int i = 0; i < 5; ++i) {
        const std::string name = RandomString(random, 1, "abc") + "/" +
                                 RandomString(random, 1, "123");
        if (random() % 3 != 0) text = RandomText(random, "ab\t\n", 200);
        files[name] = text;
        mtimes[name] = static_cast<int64_t>(random() % 8);
        ASSERT_OK(
            change.Put({.path = name, .mtime_seconds = mtimes[name]}, text));
      }
      ASSERT_OK(change.Commit());
    }
    const MemberSelection by_path = SelectionOf(
        {globs[random() % globs.size()], globs[random() % globs.size()]});
    MemberSelection by_time;
    by_time.KeepNewerThan(absl::FromUnixSeconds(seed % 3));
    std::erase_if(files, [&](const auto& file) {
      return mtimes[file.first] < seed % 3 ||
             !by_path.Admits(file.first, false, absl::UnixEpoch());
    });
    const Reader subset =
        ReaderSet({path}, {}).Subset(by_path).Get(0).value().Subset(by_time);
    const Reader alone =
        Reader::Open(Make(absl::StrCat("alone", seed).c_str(), files)).value();

    EXPECT_EQ(FilesOf(subset), files);
    for (const auto& [name, mtime] : mtimes) {
      EXPECT_EQ(subset.Find(name).value().has_value(), files.contains(name));
    }
    const CountQuery pattern = {RandomString(random, 3, "ab\n")};
    EXPECT_EQ(subset.Count(pattern.bytes), alone.Count(pattern.bytes));
    EXPECT_EQ(CountByMember(subset, pattern), CountByMember(alone, pattern));
    for (const NextQuery& query : {NextQuery{.prefix = "ab", .length = 3},
                                   NextQuery{.length = 3, .most = 5}}) {
      EXPECT_EQ(subset.Next(query), alone.Next(query));
    }
    EXPECT_EQ(FindValues(subset, {"a"}), FindValues(alone, {"a"}));
    EXPECT_EQ(Classify(subset, "abba").value()[0].bits_per_byte,
              Classify(alone, "abba").value()[0].bits_per_byte);
    EXPECT_TRUE(Verify(subset).value().sound());
  }
}

TEST_F(Subsets, ReadOnlyThePagesAndSegmentsOfTheirMembers) {
  const std::string path = scratch_.Path("a.tly");
  std::mt19937 random(1);
  Transaction many = Transaction::Create(path).value();
  for (int i = 0; i < 6000; ++i) {
    ASSERT_OK(many.Put({.path = "big/" + RandomString(random, 30, "abcdefgh")},
                       "word\n"));
  }
  ASSERT_OK(many.Commit());
  Transaction few = Transaction::Update(path).value();
  ASSERT_OK(few.Put({.path = "small/a"}, "a word\n"));
  ASSERT_OK(few.Commit());

  const auto read_for = [&](const std::string& glob, const auto& ask) {
    const auto source = std::make_shared<StringSource>(ReadFile(path));
    const Reader subset =
        Reader::Open(source).value().Subset(SelectionOf({glob}));
    source->bytes_read = 0;
    ask(subset);
    return source->bytes_read.load();
  };
  const auto count = [](const Reader& subset) {
    EXPECT_EQ(subset.Count("word").value(), 1);
  };
  const auto search = [](const Reader& subset) {
    std::string found;
    EXPECT_OK(subset.Search({"word"}, [&](const FoundLine& line) {
      found += line.text;
      return true;
    }));
    EXPECT_EQ(found, "a word");
  };
  const auto ask_of_rare = [](const Reader& subset) {
    EXPECT_EQ(subset.Count("a word").value(), 1);
    EXPECT_THAT(subset.Next({"a w"}).value(),
                ElementsAre(Continuation{1, "o"}));
    EXPECT_THAT(FindValues(subset, {.key = "a", .value_mark = " "}).value(),
                ElementsAre(Continuation{1, "word"}));
  };
  // The second glob selects the same member, but has no prefix.
  const uint64_t with_listing = read_for("*l/*", count);
  EXPECT_LT(3 * read_for("small/*", count), with_listing);
  // All three questions together read less than one listing.
  EXPECT_LT(read_for("*l/*", ask_of_rare), with_listing);
  EXPECT_LT(3 * read_for("small/*", search), read_for("*l/*", search));
}

TEST_F(Subsets, ADirectoryStandsForTheArchivesBelowIt) {
  std::filesystem::create_directories(scratch_.Path("d/deep.tly"));
  std::filesystem::create_directories(scratch_.Path("d/none"));
  const std::string first = Make("d/deep.tly/.a.tly", {{"x", "one\n"}});
  const std::string second = Make("d/z.tly", {{"x", "one one\n"}});
  scratch_.Write("d/notes.txt", "");
  std::filesystem::create_directory_symlink(".", scratch_.Path("d/loop"));
  std::filesystem::create_symlink("z.tly", scratch_.Path("d/latest.tly"));

  const ReaderSet set = ReaderSet::Of(FindArchives(scratch_.Path("d")).value());
  ASSERT_EQ(set.size(), 2);
  EXPECT_EQ(set.name(0), first);
  EXPECT_EQ(set.name(1), second);
  const CountQuery one = {"one"};
  EXPECT_THAT(CountEach(set, {&one, 1}).value(), ElementsAre(3));

  EXPECT_THAT(FindArchives(scratch_.Path("d/none")), FailsWith(kNotFound));
  const FoundArchive absent = FindArchives(scratch_.Path("absent")).value()[0];
  EXPECT_FALSE(absent.listed);
  EXPECT_THAT(absent.open(), FailsWith(kNotFound));
}

TEST_F(Subsets, ASetOfShardsListsTheFirstThatItLacks) {
  for (const char* directory : {"d/whole", "d/part"}) {
    std::filesystem::create_directories(scratch_.Path(directory));
  }
  for (const char* name :
       {"d/whole/shard-0-of-2.tly", "d/whole/shard-1-of-2.tly",
        "d/part/shard-00-of-04.tly", "d/part/shard-02-of-04.tly"}) {
    scratch_.Write(name, "");
  }
  const auto found = FindArchives(scratch_.Path("d")).value();
  ASSERT_EQ(found.size(), 5);
  for (size_t i = 0; i < found.size(); ++i) EXPECT_EQ(found[i].missing, i == 1);
  EXPECT_EQ(found[1].name, scratch_.Path("d/part/shard-01-of-04.tly"));
  EXPECT_THAT(found[1].open(), FailsWith(kNotFound));
  EXPECT_EQ(found[1].open().status().GetPayload(kCausePayload),
            absl::Cord(kCauseMissingShard));
}

TEST_F(Subsets, VersionsAreInTheOrderOfGnuSort) {
  const std::vector<std::string> items = {"v", "0", "1", "4",  "10",   ".",
                                          "-", "~", "a", "rc", ".tly", "Z"};
  std::mt19937 random(1);
  std::set<std::string> distinct = {"v99999999999999999999999",
                                    "v100000000000000000000000"};
  while (std::ssize(distinct) < Rounds(2000)) {
    std::string name;
    for (size_t more = 1 + random() % 7; more > 0; --more) {
      name += items[random() % items.size()];
    }
    distinct.insert(name);
  }
  std::vector<std::string> names(distinct.begin(), distinct.end());
  scratch_.Write("names", absl::StrJoin(names, "\n"));
  std::ranges::sort(names, VersionLess);
  const std::vector<std::string> expected = absl::StrSplit(
      scratch_.Run("LC_ALL=C sort -V names").out, '\n', absl::SkipEmpty());
  ASSERT_EQ(names.size(), expected.size());
  for (size_t i = 0; i < names.size(); ++i) ASSERT_EQ(names[i], expected[i]);

  std::vector<std::string> paths = {"v10/a", "v4.1/a", "v4/b", "v4", "v4/a"};
  std::ranges::sort(paths, VersionLess);
  EXPECT_THAT(paths, ElementsAre("v4", "v4/a", "v4/b", "v4.1/a", "v10/a"));
}

}  // namespace
}  // namespace tally::test
