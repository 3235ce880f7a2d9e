#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "tests/common/scratch.h"
#include "tests/tools/tally/transcript.h"

namespace tally::test {
namespace {

// Five days of a log with a header, which logrotate rotates each night. The
// archive must hold the lines that were written, as one member a day.
std::string FiveNights(const std::string& directives) {
  return Transcript("directives='" + directives + R"sh('
    PATH=$PATH:/usr/sbin
    mkdir -p log/old
    for day in 1 2 3 4 5; do
      printf '%s\n' "$PWD/log/app.log {" 'rotate 3' "dateformat -2024010$day" \
        "su $(id -un) $(id -gn)" "${directives//, /$'\n'}" '}' >rotate.conf
      chmod 644 rotate.conf
      { echo '#fields'; seq -f "day $day line %g" $((day % 2 * 500 + 1)); } |
        tee -a written >>log/app.log
      ((day == 2 || day == 3)) || tally collect logs.tly log
      echo "day $day late" | tee -a written >>log/app.log
      logrotate --force --state state rotate.conf
    done
    tally collect logs.tly log
    tally grep -h '' logs.tly | sort | cmp - <(sort written)
    tally list logs.tly | grep -c '^log/\(old/\)\?app\.log\.2')sh");
}

TEST(CollectCli, FollowsLogrotateInEachMode) {
  for (const char* directives :
       {"create", "nocreate, compress", "create, compress, delaycompress",
        "copytruncate, compress", "create, dateext, compress, delaycompress",
        "create, olddir old, compress", "create, extension .log",
        "renamecopy, create, olddir old",
        "create, compress, compresscmd /usr/bin/xz, compressext .xz"}) {
    EXPECT_EQ(FiveNights(directives), "5\n") << directives;
  }
  EXPECT_EQ(FiveNights("copy, compress, delaycompress"), "1\n");
}

TEST(CollectCli, KeepsALogApartThatHasAnothersHeaderAndInode) {
  EXPECT_EQ(Transcript(R"(
    mkdir log
    echo '#fields' >log/a.log
    touch -d 2024-01-01 log/a.log
    tally collect logs.tly log
    mv log/a.log log/a.log.1
    printf '#fields\nA\n' >log/a.log
    tally collect logs.tly log
    gzip --keep log/a.log.1
    mv log/a.log.1 log/b.log
    printf '#fields\nB\npart' >log/b.log
    tally collect logs.tly log
    tally grep -h -g '**/b.log*' '' logs.tly)"),
            "#fields\nB\n");
}

// The limit on a file's size kills it at a write, whether it is collecting or
// tidying.
TEST(CollectCli, SurvivesKills) {
  EXPECT_EQ(Transcript(R"(
    mkdir log
    RANDOM=1
    for run in $(seq 14); do
      seq -f "run $run line %g" 300 | tee -a written >>log/app.log
      ((run % 5)) || mv log/app.log log/app.log.$run
      { timeout -s KILL 0.0$((RANDOM % 30 + 10)) tally collect logs.tly log; } \
        2>/dev/null || true
      (ulimit -f $((RANDOM % 100 + 1)); tally collect logs.tly log) \
        2>/dev/null || true
    done
    tally collect logs.tly log
    tally verify -q logs.tly
    tally grep -h '' logs.tly | sort | cmp - <(sort written)
    ls)"),
            "log\nlogs.tly\nwritten\n");
}

// Cron gives the line to sh, with little environment, ends it at a %, and mails
// any output.
TEST(CollectCli, TheManualsCrontabLineIsSilent) {
  EXPECT_EQ(Transcript("manual='" + SourcePath("docs/logs.md") + R"sh('
    mkdir -p var/backups var/log/nginx
    line=$(sed -n 's/^17 \* \* \* \* //p' "$manual" | sed 's/%.*//; s| /var| var|g')
    for word in one two; do
      echo $word >>var/log/nginx/access.log
      env -i PATH="$(dirname "$(type -P tally)"):/usr/bin:/bin" \
        /bin/sh -c "$line" </dev/null 2>&1 || echo failed
    done
    tally grep -h '' var/backups/logs.tly)sh"),
            "one\ntwo\n");
}

TEST(CollectCli, TakesStandardInputAndPrefixes) {
  EXPECT_EQ(Transcript(R"(
    echo one | tally collect a.tly - --name journal --prefix web1/
    echo two | gzip | tally collect a.tly - --name journal --prefix web1
    mkdir d; echo x >d/f; ln d/f d/g
    tally add a.tly --prefix web2 -C d .
    tar c d/f d/g | tally import a.tly --prefix web3/tar -
    tally grep --sort path '' a.tly
    tally log a.tly | grep -c collect
    tally extract a.tly -C out
    status tally add a.tly --prefix '' d 2>/dev/null
    status tally import a.tly --prefix ../up - </dev/null)"),
            "web1/journal:one\nweb1/journal:two\nweb2/f:x\nweb2/g:x\n"
            "web3/tar/d/f:x\nweb3/tar/d/g:x\n2\nexit 2\n"
            "tally: '../up': a part of the path is empty, \".\" or \"..\"\n"
            "exit 2\n");
}

TEST(CollectCli, FollowsOnlyTheLinksThatAreNamed) {
  EXPECT_EQ(Transcript(R"(
    mkdir log; echo one >log/a; echo secret >other
    ln -s ../other log/link; ln -s log named
    tally collect a.tly named
    tally grep -h '' a.tly)"),
            "tally: named/link: symbolic link skipped; --dereference follows "
            "it\none\n");
}

TEST(AddCli, StoresOnlyTheNewEndOfAFile) {
  EXPECT_EQ(Transcript(R"(
    grows() {
      local before=$(stat -c %s a.tly)
      tally add a.tly "$1"
      tally cat a.tly "$1" | cmp - "$1"
      echo $(($(stat -c %s a.tly) - before > 40000))
    }
    awk 'BEGIN { for (i = 0; i < 20000; ++i) print rand(); printf "cut" }' >f
    tally add a.tly f
    echo ' line' >>f; grows f
    printf 'nul\0\n' >>f; grows f
    mv f renamed; grows renamed
    tally grep -an --include renamed 'cut line' a.tly
    sed -i '1s/0/1/' renamed; echo more >>renamed; grows renamed
    tally verify -q a.tly)"),
            "0\n0\n0\nrenamed:20001:cut line\n1\n");
}

TEST(AddCli, AppendedEndsAreSalvagedWithoutACatalog) {
  EXPECT_EQ(Transcript(R"sh(
    seq 20000 >f; tally add --parity 0 a.tly f
    seq 5 >>f; tally add a.tly f
    # Spoils the labels of every catalog and commit.
    LC_ALL=C sed -i 's/\x89tlF[\x02\x03]/.tlF./g' a.tly
    tally repair --salvage b.tly a.tly 2>/dev/null || true
    tally cat b.tly f | cmp - f)sh"),
            "");
}

TEST(AddCli, PointsToCollectForRotatedLogs) {
  EXPECT_EQ(Transcript(R"(
    mkdir d; touch d/libz.so d/libz.so.1 d/tool d/tool.1
    tally add a.tly d
    echo new >d/app.log; echo old >d/app.log.1
    tally pack b.tly d
    tally add --format 2 a.tly d)"),
            "tally: d/app.log.1: looks like a rotated log, and each rotation "
            "will replace its member; 'tally collect' keeps every line of logs "
            "that rotate\n");
}

}  // namespace
}  // namespace tally::test
