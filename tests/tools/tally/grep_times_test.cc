// grep's flags for times, and the spans that each way of writing leaves.

#include <gmock/gmock.h>

#include <string>

#include "tests/common/scratch.h"

namespace tally::test {
namespace {

using testing::HasSubstr;

class GrepTimes : public testing::Test {
 protected:
  GrepTimes() {
    scratch_.Write(
        "app",
        "2024-01-01T00:00:01Z x 1\r\n at\r\n2024-01-01T02:00:00Z x 4\r\n");
    scratch_.Write("sys", "Dec 31 23:59:59 x 0\nJan  1 00:00:02 x 2\n");
    scratch_.Write("notes", "x\n");
    Run("touch -d 2024-01-02T00:00Z sys; tally pack a.tly app sys notes");
  }

  // Standard output, standard error, and the exit code.
  std::string Run(const std::string& script) const {
    const Outcome outcome = scratch_.Run("export TZ=UTC; " + script);
    return outcome.out + outcome.err + std::to_string(outcome.exit_code);
  }

  Scratch scratch_;
};

TEST_F(GrepTimes, KeepsToARangeAndNamesMembersWithoutTimestamps) {
  EXPECT_EQ(Run("tally grep -c --since 2024-01-01 --until '2024-01-01 02:00' x "
                "a.tly"),
            "app:1\nnotes:0\nsys:1\n"
            "tally: notes: no timestamps, so not searched\n0");
  EXPECT_EQ(Run("tally grep -s --since 2025-01-01 x a.tly"), "1");
  const std::string early =
      "tally grep -sho --until 2024-01-01T00:00Z 'x .' a.tly";
  EXPECT_EQ(Run(early), "x 0\n0");
  EXPECT_EQ(Run("TZ=Asia/Tokyo " + early), "x 0\nx 2\n0");
  EXPECT_THAT(Run("TZ=JST-9 " + early),
              HasSubstr("TZ is not the name of a zone"));
  EXPECT_EQ(Run(early + " --timezone=-01:00"), "1");
  EXPECT_EQ(Run(early + " --year 2024"), "1");
}

TEST_F(GrepTimes, ZoneHoldsForTheTimesThatSelectMembers) {
  const std::string grep = "tally grep -sl -g sys x a.tly ";
  EXPECT_EQ(Run(grep + "--newer-than 2024-01-02T05:00"), "1");
  EXPECT_EQ(Run(grep + "--newer-than 2024-01-02T05:00 --timezone +09"),
            "sys\n0");
  EXPECT_EQ(Run(grep + "--older-than 2024-01-02T05:00"), "sys\n0");
  EXPECT_EQ(Run(grep + "--timezone +09 --older-than 2024-01-02T05:00"), "1");
}

TEST_F(GrepTimes, ZoneHoldsForTheTimeThatNamesACommit) {
  Run("for h in 12 18; do echo $h >f; touch -d 2024-03-05T$h:00Z f; tally add "
      "b.tly f; done");
  const std::string grep = "tally grep -h --at 2024-03-05T22:00 . b.tly";
  EXPECT_EQ(Run(grep), "18\n0");
  EXPECT_EQ(Run(grep + " --timezone Asia/Tokyo"), "12\n0");
  EXPECT_THAT(Run("TZ=JST-9 " + grep), HasSubstr("TZ is not the name"));
  EXPECT_EQ(Run("TZ=JST-9 " + grep + " --newer-than 2024-01-01 --timezone UTC"),
            "18\n0");
}

TEST_F(GrepTimes, RefusesWhatCannotBeMeant) {
  for (const auto& [flags, message] :
       {std::pair("--since soon", "--since: 'soon' is not a time"),
        {"--since 2024-01-01 --until 2024-01-01", "--until must be later"},
        {"--timezone Mars", "'Mars' is not a time zone"},
        {"--histogram 0s", "whole seconds"},
        {"--histogram 1h -c", "--histogram does not go with -c"},
        {"--sort time -l", "--sort time does not go with -c"}}) {
    const std::string said = Run(std::string("tally grep x a.tly ") + flags);
    EXPECT_THAT(said, HasSubstr(message));
    EXPECT_EQ(said.back(), '2');
  }
}

TEST_F(GrepTimes, SortsLinesWithTheirContext) {
  EXPECT_EQ(Run("tally grep -s --sort time -A1 --not 'x 4' 'x ' a.tly"),
            "sys:Dec 31 23:59:59 x 0\n--\n"
            "app:2024-01-01T00:00:01Z x 1\r\napp- at\r\n--\n"
            "sys:Jan  1 00:00:02 x 2\n0");
  EXPECT_EQ(
      Run("tally grep --json --sort time 'x [0-2]' a.tly | cut -d'\"' -f4"),
      "begin\nbegin\nmatch\nmatch\nmatch\nend\nend\nsummary\n0");
}

TEST_F(GrepTimes, CombinesWithHistory) {
  EXPECT_EQ(Run("tally remove -q a.tly sys; tally grep --history --sort time "
                "--since 2024-01-01 -o 'x .' a.tly"),
            "1-2:app:x 1\n1:sys:x 2\n1-2:app:x 4\n"
            "tally: 1:notes: no timestamps, so not searched\n0");
}

TEST_F(GrepTimes, PrintsAHistogram) {
  const std::string days = "tally grep -s --histogram 1d x a.tly";
  EXPECT_EQ(
      Run(days),
      "-\t1\n2023-12-31T00:00:00+00:00\t1\n2024-01-01T00:00:00+00:00\t3\n0");
  EXPECT_EQ(Run(days + " --json --timezone +01 -g sys"),
            R"({"start":"2023-12-31T00:00:00+01:00","lines":1})"
            "\n"
            R"({"start":"2024-01-01T00:00:00+01:00","lines":1})"
            "\n0");
  EXPECT_EQ(Run("LC_ALL=C script -qec 'stty cols 27; " + days +
                " --since 2020-01-01' /dev/null </dev/null"),
            "2023-12-31  1 ####\r\n2024-01-01  3 ############\r\n0");
  EXPECT_EQ(Run("tally grep -s --histogram 1d y a.tly"), "1");
}

TEST_F(GrepTimes, SpansSurviveEveryWayOfWriting) {
  Run("tally pack --format 1 old.tly app; tally pack new.tly app; tar cf t.tar "
      "app");
  for (const std::string command :
       {"add out.tly app", "import out.tly t.tar", "merge out.tly new.tly",
        "merge --fast out.tly new.tly", "merge --format 2 out.tly old.tly",
        "repair --salvage out.tly new.tly", "pack - app > out.tly",
        ("pack out.tly app sys; tally remove out.tly sys; tally compact "
         "out.tly")}) {
    EXPECT_THAT(Run("rm -f out.tly; tally " + command +
                    "; tally verify out.tly && "
                    "tally grep --explain --since 2025-01-01 x out.tly"),
                HasSubstr("no line in the range of times; skip; 0 pages read"))
        << command;
  }
  EXPECT_EQ(Run("TZ=Asia/Tokyo tally pack - app sys notes | cmp - a.tly"), "0");
}

}  // namespace
}  // namespace tally::test
