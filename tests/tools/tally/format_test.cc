// Which format each command writes.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "format/header.h"
#include "tests/common/recipe.h"
#include "tests/common/scratch.h"

namespace tally::test {
namespace {

using testing::HasSubstr;

// 1.tly and 2.tly hold the directory a, in those formats.
class Format : public testing::Test {
 protected:
  void SetUp() override {
    Succeed(R"(
      mkdir a b; seq 1 3000 > a/x; seq 5000 7000 > b/y; tar cf b.tar b
      tally pack --format 1 1.tly a; tally pack 2.tly a)");
  }

  std::string Succeed(const std::string& script) {
    const Outcome outcome = scratch_.Run("set -e\n" + script);
    EXPECT_EQ(outcome.exit_code, 0) << script << '\n' << outcome.err;
    return outcome.out;
  }

  // Those of the out.tly that `script` writes, whose header and commit agree.
  uint64_t FeaturesAfter(const std::string& script) {
    Succeed("rm -f out.tly\n" + script + "\ntally verify out.tly");
    const std::string bytes = scratch_.Read("out.tly");
    const format::Requirements stated =
        format::DecodeHeader(bytes).value().requirements;
    EXPECT_EQ(stated, OpenBytes(bytes).value()->commit().requirements);
    EXPECT_EQ(stated.version, 1);
    EXPECT_EQ(stated.write_features, 0);
    // Spans come with the first line trie, as these files have no timestamps.
    const uint64_t lines = stated.read_features & format::kLineTrieFeature;
    EXPECT_EQ(stated.read_features, lines * (1 | format::kTimeSpansFeature));
    return lines;
  }

  Scratch scratch_;
};

TEST_F(Format, OfANewArchiveIs2UnlessToldOtherwise) {
  for (const std::string command : {"pack out.tly a", "pack - a > out.tly",
                                    "add out.tly a", "import out.tly b.tar"}) {
    EXPECT_EQ(FeaturesAfter("tally " + command), 1) << command;
    EXPECT_EQ(FeaturesAfter("tally " + command + " --format 1"), 0) << command;
  }
}

TEST_F(Format, StaysAsItIsUnlessToldOtherwise) {
  for (const std::string command :
       {"cp $a out.tly; tally add out.tly b",
        "cp $a out.tly; tally import out.tly b.tar",
        "cp $a out.tly; tally compact out.tly", "tally merge out.tly $a 1.tly",
        "tally repair --salvage out.tly $a"}) {
    SCOPED_TRACE(command);
    EXPECT_EQ(FeaturesAfter("a=1.tly; " + command), 0);
    EXPECT_EQ(FeaturesAfter("a=2.tly; " + command), 1);
    EXPECT_EQ(FeaturesAfter("a=1.tly; " + command + " --format 2"), 1);
  }
}

TEST_F(Format, Is2FromTheFirstLineTrieUntilTheFileIsWrittenAnew) {
  EXPECT_EQ(FeaturesAfter("tally merge --fast --format 2 out.tly 1.tly"), 0);
  EXPECT_EQ(FeaturesAfter("tally merge --fast --prefix out.tly 1.tly 2.tly"),
            1);
  const std::string mixed = "cp 1.tly out.tly; tally add --format 2 out.tly b;";
  EXPECT_EQ(FeaturesAfter(mixed + "tally remove out.tly a"), 1);
  const std::string emptied = mixed + "tally remove out.tly b;";
  EXPECT_EQ(FeaturesAfter(emptied), 1);
  EXPECT_EQ(FeaturesAfter(emptied + "tally add out.tly b"), 1);
  EXPECT_EQ(Succeed("tally info out.tly | grep ^line"), "line tries:     1\n");
  EXPECT_EQ(FeaturesAfter(emptied + "tally compact --format 1 out.tly"), 0);
}

TEST_F(Format, OfASalvageFollowsTheSegmentsIfTheCommitIsGone) {
  const std::string salvage =
      "head -c -200 $a > cut; tally repair --salvage out.tly cut || test $? = "
      "1";
  EXPECT_EQ(FeaturesAfter("a=1.tly; " + salvage), 0);
  EXPECT_EQ(FeaturesAfter("a=2.tly; " + salvage), 1);
}

TEST_F(Format, GoesBackTo1WhereSegmentsAreRecoded) {
  for (const std::string command :
       {"cp 2.tly out.tly; tally compact out.tly", "tally merge out.tly 2.tly",
        "tally repair --salvage out.tly 2.tly"}) {
    EXPECT_EQ(FeaturesAfter(command + " --format 1"), 0) << command;
    Succeed("tally cat out.tly a/x | cmp - a/x");
  }
}

TEST_F(Format, ThatAChangeCannotReachIsRefused) {
  const std::string before = scratch_.Read("2.tly");
  for (const std::string command :
       {"add 2.tly b", "import 2.tly b.tar", "remove 2.tly a", "repair 2.tly",
        "merge --fast out.tly 1.tly 2.tly"}) {
    const Outcome outcome = scratch_.Run("tally " + command + " --format 1");
    EXPECT_EQ(outcome.exit_code, 2) << command;
    EXPECT_EQ(outcome.err,
              "tally: 2.tly: is in format 2, and this change cannot recode it; "
              "'tally compact --format 1' does\n");
  }
  EXPECT_TRUE(scratch_.Read("2.tly") == before);
  for (const std::string number : {"0", "3", "two"}) {
    EXPECT_THAT(scratch_.Run("tally pack out.tly a --format " + number).err,
                HasSubstr("is not a number from 1 to 2"));
  }
  Succeed("test ! -e out.tly");
}

TEST_F(Format, ThatNoOneChoseIsToldOnce) {
  const auto said = [&](const std::string& script) {
    return Succeed("exec 2>&1; rm -f out.tly; mkdir -p none; " + script);
  };
  const std::string notice =
      "tally: out.tly: is in format 1, as it began with no lines of text; "
      "later "
      "changes keep it so unless they ask for format 2\n";
  EXPECT_EQ(said("for d in none a b; do tally add out.tly $d; done"), notice);
  EXPECT_EQ(said("for d in b.tar a; do tally add out.tly $d; done"), notice);
  EXPECT_EQ(said("tally add out.tly a"), "");
  EXPECT_EQ(said("tally add --format 1 out.tly a; tally add out.tly b"), "");
}

TEST_F(Format, IsToldByInfo) {
  const std::string rows = " | grep -e ^format -e ^line";
  EXPECT_EQ(Succeed("tally info 1.tly" + rows), "format version: 1\n");
  EXPECT_EQ(Succeed("tally info 2.tly" + rows),
            "format version: 2\nline tries:     1\n");
  EXPECT_THAT(Succeed("tally info --json 2.tly"),
              HasSubstr(R"("line_trie_segments":1)"));
}

}  // namespace
}  // namespace tally::test
