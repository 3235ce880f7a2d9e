// Snapshots, diff, grep --history, and letting old data go.

#include "lib/include/tally/history.h"

#include <gtest/gtest.h>

#include <random>
#include <set>
#include <string>
#include <utility>

#include "lib/include/tally/search_history.h"
#include "tests/common/recipe.h"
#include "tests/common/rounds.h"
#include "tests/common/status.h"
#include "tests/tools/tally/transcript.h"

namespace tally::test {
namespace {

TEST(Snapshots, RestoreWithoutTheFilesThatWereDeleted) {
  EXPECT_EQ(Transcript(R"(
    mkdir -p d/sub d/now-a-link other; touch d/{a,b,x.o,sub/c,now-a-link/e} other/f dd
    tally add a.tly d other dd
    rm -r d/b d/sub d/now-a-link other/f dd; ln -s . d/now-a-link; touch d/e
    tally add --delete --exclude '*.o' a.tly d d/a
    tally list a.tly | xargs
    tally extract a.tly d -C out; same d out/d
    tally add --delete a.tly d; tally log a.tly | wc -l
    status tally add --delete a.tly dd
    echo dd | status tally add --delete a.tly -T -
    tally list a.tly | grep -c dd || true)"),
            "d d/a d/e d/now-a-link d/x.o dd other other/f\n2\n"
            "tally: dd: No such file or directory\nexit 2\n"
            "tally: warning: dd: No such file or directory\nexit 1\n0\n");
}

TEST(Snapshots, KeepWhatCouldNotBeRead) {
  EXPECT_EQ(Transcript(R"(
    mkdir -p d/locked; echo 1 > d/locked/a; echo 2 | gzip > d/b.gz
    as_user tally add --decompress a.tly d
    chmod 0 d/locked d/b.gz
    status as_user tally add --decompress --delete a.tly d 2>/dev/null
    tally list a.tly | xargs
    status as_user tally diff a.tly d --exclude b 2>/dev/null
    chmod 700 d/locked)"),
            "exit 1\nd d/b d/locked d/locked/a\nexit 2\n");
}

TEST(Snapshots, KeepExistingReplacesNothing) {
  EXPECT_EQ(
      Transcript(R"(
    mkdir -p d/dir; echo old | tee d/a d/file d/dir/x > /dev/null; tally pack a.tly d
    rm -r d/file d/dir; mkdir d/file; echo newer | tee d/{a,b,dir,file/y} > /dev/null
    tally add --keep-existing a.tly d
    echo newer | status tally add --keep-existing a.tly - --name d/a
    tally grep --sort path '' a.tly)"),
      "tally: 4 files, such as d/a, not stored, as they would replace members\n"
      "tally: warning: standard input: not stored, as it would replace d/a\n"
      "exit 1\nd/a:old\nd/b:newer\nd/dir/x:old\nd/file:old\n");
}

TEST(Snapshots, HaveLabelsAndDatesInFormat1) {
  EXPECT_EQ(Transcript(R"(
    export TZ=UTC
    snap() { SOURCE_DATE_EPOCH=$(date -d "$1" +%s) tally add --reproducible --format 1 "${@:2}" a.tly f; }
    echo 1 > f; snap '2024-03-04 02:00' --label first
    echo 22 > f; snap '2024-03-05 02:00' --delete
    snap '2024-03-06 02:00' --label 'no change'
    tally log a.tly | cut -c1-33,66-
    for at in first -2 2024-03-04 2024-03-05 '2024-03-05 01:59' 'no change'; do
      tally cat --at "$at" a.tly f
    done | xargs
    tally info --json a.tly | grep -o '"format_version":.'
    tally list --at 2024-03-03 a.tly || tally list --at frist a.tly || true)"),
            "1    add      2024-03-04 02:00:00; 1 member, 2 B  (first)\n"
            "2    add      2024-03-05 02:00:00; 1 member, 3 B\n"
            "3    add      2024-03-06 02:00:00; 1 member, 3 B  (no change)\n"
            "1 1 1 22 1 22\n\"format_version\":1\n"
            "tally: a.tly: no commit is as old as 2024-03-03; the first is of "
            "2024-03-04 02:00:00\n"
            "tally: a.tly: no commit has the label 'frist', and that is not a "
            "number or a date\n");
}

TEST(DiffCommand, FindsADirectoryHoweverItWasPacked) {
  EXPECT_EQ(Transcript(R"(
    mkdir -p top/src/src other; zoo top/src/zoo; echo 1 > top/src/src/a; touch other/b
    tally pack whole.tly top/src; tally pack named.tly -C top src
    tally pack inside.tly -C top/src .; tally pack more.tly top other
    tally extract named.tly -C out
    for a in whole named inside; do tally diff $a.tly top/src; tally diff $PWD/top/src/ $a.tly; done
    tally diff named.tly out; tally diff out/src top/src; tally diff more.tly other 2>&1 | cut -d, -f1
    cd other; tally pack self.tly . 2>/dev/null; tally diff self.tly .)"),
            "tally: more.tly: comparing only other/\n"
            "tally: .: self.tly: skipped, as it is the archive\n");
}

TEST(DiffCommand, ComparesBytesInBothDirections) {
  EXPECT_EQ(Transcript(R"(
    mkdir d; echo abc | tee d/{bytes,gone,mode,type} > /dev/null; ln -s a d/link
    tally pack a.tly d
    cp -p d/bytes was; echo abd > d/bytes; touch -r was d/bytes
    rm d/gone d/type; mkdir d/type; chmod 600 d/mode; ln -sf b d/link; touch $'d/new\n'
    status tally diff a.tly d
    tally pack b.tly d; diff <(status tally diff a.tly b.tly) <(status tally diff a.tly d)
    tally diff --metadata --exclude '[bglnt]*' d a.tly || true
    tally diff --json a.tly b.tly | cut -d, -f1-3 | sed -n 1p || true
    status tally diff -q a.tly d
    status tally diff a.tly missing
    status tally diff a.tly
    status tally diff a.tly d --to 1)"),
            "changed  d/bytes\nremoved  d/gone\nchanged  d/link\n"
            "added    d/new\\n\nchanged  d/type\nexit 1\nchanged  d/mode\n"
            R"({"change":"changed","path":{"text":"d/bytes"},"content":true)"
            "\nexit 1\ntally: missing: No such file or directory\nexit 2\n"
            "tally: a.tly: no commit before 1; name what to compare it with\n"
            "exit 2\n"
            "tally: --to names a commit of d, which is a directory\nexit 2\n");
}

TEST(DiffCommand, DoesNotVouchForADamagedMember) {
  EXPECT_EQ(Transcript(R"(
    mkdir d; seq 20000 > d/a; tally pack --parity 0 a.tly d
    printf xxxx | dd of=a.tly bs=1 seek=1500 conv=notrunc status=none
    status tally diff a.tly d 2>/dev/null)"),
            "exit 2\n");
}

TEST(GrepHistory, PrintsTheCommitsOfEachResult) {
  EXPECT_EQ(Transcript(R"(
    for text in 'x1\ny' 'y\nx2' 'z\nx1\ny'; do printf "$text\n" > f; tally add a.tly f; done
    printf 'x\0' > bin; tally add a.tly bin; tally remove a.tly f
    for flags in -n -hob -l -L '-c -g f' '-A1 -I' '--at 2' '-I --not 1' '-Iv'; do
      echo "[$flags]"; tally grep --history $flags x a.tly
    done
    tally grep --history --json x2 a.tly | sed -n 2p | cut -d, -f1-4
    tally grep --history x2 a.tly a.tly
    status tally grep --history -q absent a.tly)"),
            R"([-n]
1,3-4:f:2:x1
2:f:2:x2
tally: 4-5:bin: binary file matches
[-hob]
1,3-4:2:x
2:2:x
tally: 4-5:bin: binary file matches
[-l]
1-4:f
4-5:bin
[-L]
[-c -g f]
1-4:f:1
[-A1 -I]
1,3-4:f:x1
1,3-4:f-y
--
2:f:x2
[--at 2]
1:f:x1
2:f:x2
[-I --not 1]
2:f:x2
[-Iv]
1-4:f:y
3-4:f:z
{"type":"match","data":{"path":{"text":"f"},"commits":[[2,2]]
a.tly:2:f:x2
a.tly:2:f:x2
exit 1
)");
}

// Members that are cut in mid-line, sparse or stored, in both codecs.
TEST(GrepHistory, EqualsASearchOfEachCommit) {
  using Sightings = std::multiset<std::pair<uint64_t, std::string>>;
  for (int seed = 0; seed < Rounds(45); ++seed) {
    std::mt19937 random(seed);
    Recipe recipe = RandomRecipe(random, {"aabc\n\0", seed % 2 == 0 ? 5U : 6U},
                                 TinyOptions(), kAllCodecs[seed % 3]);
    const Reader latest = Reader::Open(recipe.file()).value();
    for (const char* pattern : {"abcab", "^cb", "cca$", "bcc.*cbb"}) {
      const SearchRequest request = {
          .patterns = {pattern}, .lines = {.binary_files = BinaryFiles::kText}};
      const auto key = [](const FoundLine& line) {
        return std::string(line.path).append(":").append(line.text);
      };
      Sightings expected;
      for (uint64_t n = 1; n <= latest.commit().number; ++n) {
        ASSERT_OK(Search(OpenCommit(latest, std::to_string(n)).value(), request,
                         {[&](const FoundLine& line) {
                           expected.emplace(n, key(line));
                           return true;
                         }}));
      }
      Sightings found;
      const auto note = [&](const FoundLine& line, auto commits) {
        for (const auto [first, last] : commits) {
          for (uint64_t n = first; n <= last; ++n) found.emplace(n, key(line));
        }
        return true;
      };
      ASSERT_OK(SearchHistory(latest, request, {note}));
      ASSERT_EQ(found, expected) << "seed " << seed << ", " << pattern;
    }
  }
}

TEST(Retiring, RemovesByAgeOrFromAList) {
  EXPECT_EQ(
      Transcript(R"(
    mkdir -p d/{old,mixed}; touch d/old/a d/mixed/{a,b,c}
    touch -d '100 days ago' d/{old,mixed}/a d/{old,mixed}; tally pack a.tly d; cp a.tly b.tly
    tally remove --dry-run --older-than 90d a.tly | xargs; cmp a.tly b.tly
    tally remove --older-than 1y a.tly; : | tally remove -T - a.tly; cmp a.tly b.tly
    tally remove -v --older-than 90d a.tly d/mixed 2>/dev/null
    printf '\xef\xbb\xbfd/old\r\n\r\nd/mixed/b\r\n' | tally remove -T - a.tly
    tally list a.tly | xargs
    status tally remove a.tly 2>/dev/null)"),
      "d/mixed/a d/old d/old/a\nd/mixed/a\nd d/mixed d/mixed/c\nexit 2\n");
}

TEST(Retiring, CompactKeepsNumbersAndLabels) {
  EXPECT_EQ(Transcript(R"(
    mkdir d; for n in 1 2 3 4; do rm -f d/*; echo $n > d/$n; tally add --format 1 --delete --label v$n a.tly d; done
    numbers() { tally log $1 | sed 's/ .*(/=/; s/)//' | xargs; }
    tally compact --keep-all a.tly; tally compact --keep-within 1h --keep-within 0s a.tly; numbers a.tly
    tally compact --dry-run --keep-last 2 a.tly | cut -c1-10
    tally compact --keep-last 3 a.tly; tally add --label v5 a.tly d; numbers a.tly
    tally cat --at v2 a.tly d/2; status tally list --at 1 a.tly
    cp a.tly b.tly; tally compact --keep-all --format 1 b.tly; numbers b.tly
    tally compact a.tly; numbers a.tly)"),
            "1=v1 2=v2 3=v3 4=v4\n"
            "commit 1  \ncommit 2  \npath   d/1\npath   d/2\n"
            "tally: a.tly: dropped 1 earlier commit\n"
            "tally: a.tly: is now in format 2, which keeping the commits' "
            "numbers needs\n2=v2 3=v3 4=v4 5=v5\n2\n"
            "tally: a.tly: no commit 1; its commits are 2 to 5\nexit 2\n"
            "tally: b.tly: format 1 numbers its commits from 1, so commit 5 is "
            "now 4\n1=v2 2=v3 3=v4 4=v5\n"
            "tally: a.tly: dropped 3 earlier commits\n1=v5\n");
}

}  // namespace
}  // namespace tally::test
