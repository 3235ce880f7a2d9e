#include <gmock/gmock.h>

#include "tests/tools/tally/transcript.h"
#include "tools/tally/progress_line.h"

namespace tally::test {
namespace {

using namespace std::chrono_literals;
using cli::ProgressLine;

// `on_terminal SCRIPT` runs it on a pseudo-terminal.
std::string WithTerminal(std::string_view script) {
  return Transcript(R"(
    export TERM=xterm; unset NO_COLOR GREP_COLORS
    on_terminal() { script -qec "$1" /dev/null </dev/null | sed 's/\r$//'; }
    timeless() { sed 's/; took [0-9.]* s$//; s/ in [0-9.]* k\?B$//'; }
    mkdir d; echo one >d/a; echo two >d/b
  )" + std::string(script));
}

TEST(Feedback, SaysNothingToAPipe) {
  EXPECT_EQ(WithTerminal(R"(
    { sleep 0.7; echo x; } | tally pack a.tly - --name x
    tally add a.tly d; tally remove a.tly x; tally compact -q a.tly
    tally merge b.tly a.tly; tally export a.tly a.tar; tally import c.tly a.tar
    tally extract a.tly -C out; tally verify -q a.tly; tally repair -q a.tly)"),
            "");
}

TEST(Feedback, SumsUpOnATerminalUnlessQuiet) {
  EXPECT_EQ(WithTerminal(R"(
    export TERM=dumb
    on_terminal 'tally pack a.tly d; tally remove a.tly d/a; tally add -q a.tly d
                 tally extract a.tly -C out d/b' | timeless)"),
            "tally: a.tly: packed 3 members; holds 8 B\n"
            "tally: a.tly: removed 1 member; holds 4 B\n"
            "tally: a.tly: extracted 1 member\n");
}

TEST(Feedback, NamesEachMemberWhenVerbose) {
  EXPECT_EQ(WithTerminal(R"(
    run() { tally "$@" -v 2>err | sort | xargs; timeless <err; }
    run pack a.tly d; echo three >d/a; run add a.tly d; run remove a.tly d/b
    run compact a.tly; run merge b.tly a.tly; run extract a.tly -C out
    run export a.tly a.tar; run import c.tly a.tar; tally verify -v a.tly
    tally pack -v - d/a 2>err | tally list -; timeless <err)"),
            R"(d d/a d/b
tally: a.tly: packed 3 members; holds 8 B
d/a
tally: a.tly: changed 1 member; holds 10 B
d/b
tally: a.tly: removed 1 member; holds 6 B
d d/a
tally: a.tly: dropped 2 earlier commits
tally: a.tly: kept 2 members; holds 6 B
d d/a
tally: b.tly: merged 2 members; holds 6 B
d d/a
tally: a.tly: extracted 2 members
d d/a
tally: a.tly: exported 2 members
d d/a
tally: c.tly: imported 2 members; holds 6 B
d
d/a
a.tly: OK, 2 members, 6 B
d/a
d/a
tally: -: packed 1 member; holds 6 B
)");
}

TEST(Feedback, NamesNeverLandInAnArchive) {
  EXPECT_EQ(WithTerminal(R"(
    tally pack a.tly d; tar cf d.tar d
    for command in 'pack - d' 'import - d.tar' 'repair --salvage - a.tly'; do
      tally $command -v 2>/dev/null >out.tly; tally verify -q out.tly
      on_terminal "tally $command || true"
    done | uniq -c | xargs
    tally export -v a.tly - 2>/dev/null | cmp - <(tally export a.tly -))"),
            "3 tally: will not write an archive to a terminal\n");
}

TEST(Feedback, QuietKeepsWarnings) {
  EXPECT_THAT(WithTerminal(R"(
    seq 999 | gzip >d/z.gz; ln -s none d/l
    status tally pack -q --dereference a.tly d)"),
              testing::MatchesRegex("tally: warning: d/l: [^\n]*\nexit 1\n"));
}

TEST(Feedback, ShowsABarWhileWorkLastsAndErasesIt) {
  EXPECT_THAT(
      WithTerminal(R"(
    mkfifo input; : >screen
    { until grep -q packing screen; do sleep 0.1; done; } >input &
    script -qec 'timeout --foreground 60 tally pack a.tly - --name x <input' /dev/null </dev/null >screen
    tr '\r\033' '<^' <screen)"),
      testing::MatchesRegex(
          R"((<packing +0 B +\^\[J<)+<\^\[Jtally: a.tly: packed 1 member[^<]*<.)"));
}

TEST(Feedback, ColorFollowsTheTerminalAndNoColor) {
  EXPECT_EQ(WithTerminal(R"(
    tally pack a.tly d
    escapes() { grep -c $'\033' || true; }
    tally grep one a.tly | escapes
    for setting in A=1 NO_COLOR= NO_COLOR=1 TERM=dumb; do
      on_terminal "$setting tally grep one a.tly" | escapes
    done
    on_terminal 'tally grep --color=never one a.tly' | escapes
    NO_COLOR=1 tally grep --color=always one a.tly | escapes)"),
            "0\n1\n1\n0\n0\n0\n1\n");
}

constexpr cli::JobState kQuarterDone = {"packing", 250'000'000, 1'000'000'000,
                                        6s, 5s};

TEST(ProgressLine, GivesUpItsPartsAsTheTerminalNarrows) {
  EXPECT_EQ(ProgressLine(kQuarterDone, {.columns = 80}),
            "packing ######------------------  25%   250 MB of 1.0 GB 50.0 "
            "MB/s    14 s left");
  EXPECT_EQ(ProgressLine(kQuarterDone, {.columns = 45}),
            "packing ##------  25% 50.0 MB/s    14 s left");
  EXPECT_EQ(ProgressLine(kQuarterDone, {.columns = 20}), " 25%    14 s left");
  for (int columns = 1; columns < 200; ++columns) {
    EXPECT_LT(ProgressLine(kQuarterDone, {.columns = columns}).size(), columns);
  }
}

TEST(ProgressLine, ShowsOnlyWhatIsKnown) {
  EXPECT_EQ(ProgressLine({"packing", 2'000'000, 0, 2s, 2s}, {}),
            "packing  2.0 MB  1.0 MB/s");
  EXPECT_THAT(ProgressLine({"packing", 0, 500, 2s, 0s}, {}),
              testing::MatchesRegex("packing -+ +0% +0 B of 500 B +"));
}

}  // namespace
}  // namespace tally::test
