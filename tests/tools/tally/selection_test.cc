// Choosing members and lines from the command line.

#include <gtest/gtest.h>

#include <string>

#include "tests/common/scratch.h"
#include "tests/tools/tally/transcript.h"

namespace tally::test {
namespace {

std::string TranscriptWithTree(const std::string& script) {
  return Transcript(R"sh(
    export TZ=UTC; mkdir -p t/net t/fs
    printf 'k\tnet\nab ab\n' >t/net/a.c; printf 'k\tfs\nab\n' >t/fs/b.c
    printf 'k\tdoc\nac\n' >t/net/c.txt
    touch -d 2020-01-01 t/net/a.c t/net t/fs t; touch -d 2021-01-01 t/fs/b.c
    tally pack a.tly t
)sh" + script);
}

TEST(SelectionFlags, MeanTheSameToEveryCommand) {
  for (const std::string flags :
       {"-g 't/net/*.c'", "--glob '*.c' -g '!fs'",
        "-g '*.*' --older-than 2021-01-01",
        "-g 't/*/*' --newer-than 2020-01-01 --older-than '2020-01-01 00:01'"}) {
    EXPECT_EQ(TranscriptWithTree("set -- " + flags + R"sh(
      tally grep "$@" ab a.tly; tally count "$@" ab a.tly
      tally next "$@" a a.tly; tally top "$@" --length 2 a.tly | head -1
      tally get "$@" k a.tly; tally list "$@" a.tly
      tally extract "$@" a.tly -C out; find out -type f
      tally export "$@" a.tly - | tar t)sh"),
              "t/net/a.c:ab ab\n2\n2\tb\n2\tab\nnet\nt/net/a.c\n"
              "out/t/net/a.c\nt/net/a.c\n")
        << flags;
  }
  EXPECT_EQ(TranscriptWithTree("tally list --newer-than 1d a.tly"),
            "t/net/c.txt\n");
}

TEST(SelectionFlags, ExplainAnEmptySelectionAndRefuseWhatIsMalformed) {
  EXPECT_EQ(TranscriptWithTree(R"sh(
    status tally grep -g t/net ab a.tly
    tally count -g './t/**' ab a.tly
    status tally grep -g '*.txt' ab a.tly
    status tally list -g '*.c' a.tly t/net/c.txt 2>&1 | grep -v warning
    { tally list -g '[a' a.tly || true; } 2>&1 | sed -n 1p)sh"),
            "tally: warning: no file is selected; for the files in a "
            "directory, try -g 't/net/**'\nexit 1\n"
            "tally: warning: no file is selected; no path begins with './', "
            "so try -g 't/**'\n0\n"
            "exit 1\n"
            "tally: a.tly: t/net/c.txt: not found among the members selected\n"
            "exit 2\n"
            "tally: --glob: '[a' is not a glob: a '[' has no closing ']'\n");
}

TEST(SelectionFlags, ADirectoryStandsForItsArchives) {
  EXPECT_EQ(TranscriptWithTree(R"sh(
    mkdir -p d/one none m; cp a.tly d/v10.tly; cp a.tly d/v4.tly; cp a.tly d/one
    tally grep -l ac d; tally grep -l --sort version ac d/
    tally grep ac d/one; tally count --by-member ac d/one; tally count ac d a.tly
    tally list -g b.c --sort version d; tally verify -q d
    tally merge --prefix all.tly d; tally list -g b.c --sort version all.tly
    tally grep -l --sort version ac all.tly
    tally cat d/one t/net/c.txt; status tally extract d
    status tally grep -h ac none a.tly)sh"),
            R"(d/one/a.tly:t/net/c.txt
d/v10.tly:t/net/c.txt
d/v4.tly:t/net/c.txt
d/one/a.tly:t/net/c.txt
d/v4.tly:t/net/c.txt
d/v10.tly:t/net/c.txt
d/one/a.tly:t/net/c.txt:ac
1	d/one/a.tly:t/net/c.txt
4
d/one/a.tly:t/fs/b.c
d/v4.tly:t/fs/b.c
d/v10.tly:t/fs/b.c
a/t/fs/b.c
v4/t/fs/b.c
v10/t/fs/b.c
a/t/net/c.txt
v4/t/net/c.txt
v10/t/net/c.txt
k	doc
ac
tally: d: holds 3 archives, and this command takes one, such as d/one/a.tly
exit 2
tally: none: a directory with no .tly file below it
ac
exit 2
)");
}

TEST(LineFlags, AndAndNotGoWithGrepsOtherFlags) {
  EXPECT_EQ(Transcript(R"sh(
    printf '\xef\xbb\xbfa b\r\na c\r\nb A\r\nb\r\n' >f; tally pack a.tly f
    tally grep -c a --and b a.tly; tally grep -ci a --and b a.tly
    tally grep -hn b --not '^a' --not 'A$' a.tly; tally grep -ho c --and a a.tly
    tally grep -cv '' --and a --not c a.tly
    status tally grep -E a --not '(' a.tly)sh"),
            "f:1\nf:2\n4:b\r\nc\nf:3\ntally: Unmatched ( or \\(\nexit 2\n");
}

TEST(LineFlags, ColumnsAreRipgreps) {
  EXPECT_EQ(Transcript(R"sh(
    mkdir t; printf 'ab é ab\n\nnone\n\txab\r\nlast ab' >t/f; tally pack a.tly t
    for flags in --column --vimgrep '--column -o' '--vimgrep -b' '--column -b' \
                 '--column -A1' '--vimgrep -B1' '--vimgrep -v' '--vimgrep -m1'; do
      diff <(tally grep $flags ab a.tly) <(rg --no-config -H $flags ab t)
    done
    diff <(tally grep --column ^ a.tly) <(rg --no-config -H --column ^ t)
    printf '\xef\xbb\xbfx ab\n' >f; tally pack b.tly f
    tally grep --column -o ab b.tly)sh"),
            "f:1:3:ab\n");
}

TEST(LineFlags, TheManualsRecipeOpensAHitInVim) {
  EXPECT_EQ(TranscriptWithTree("manual='" + SourcePath("docs/searching.md") +
                               R"sh('
    sed -n '/^```vim/,/^```$/p' "$manual" | sed '1d;$d' >vimrc
    printf 'first\n  a needle\n' >"t/it's a file"; tally add a.tly t; rm -r t
    vim -es -N -i NONE -u vimrc -c 'Tally -w needle a.tly' \
      -c 'call writefile([line("."), getline(".")[col(".") - 1:]], "seen")' -c 'qa!'
    cat seen)sh"),
            "2\nneedle\n");
}

}  // namespace
}  // namespace tally::test
