#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/common/scratch.h"

namespace tally::test {
namespace {

using testing::HasSubstr;

// v1.tly and v2.tly have one file alike, one that differs, and one each alone.
class MergeCli : public testing::Test {
 protected:
  void SetUp() override {
    Succeed(R"(
      mkdir one two
      seq 5000 | tee one/same > two/same
      echo old > one/changed; echo new > two/changed
      echo first > one/first; echo second > two/second
      touch -d 2001-01-01 two/changed
      tally pack v1.tly -C one changed first same
      tally pack v2.tly -C two changed same second)");
  }

  std::string Succeed(const std::string& script) {
    const Outcome outcome = scratch_.Run("set -e\n" + script);
    EXPECT_EQ(outcome.exit_code, 0) << script << '\n' << outcome.err;
    return outcome.out;
  }

  std::string Refuse(const std::string& script) {
    const Outcome outcome = scratch_.Run(script);
    EXPECT_EQ(outcome.exit_code, 2) << script;
    return outcome.err;
  }

  Scratch scratch_;
};

TEST_F(MergeCli, ListsConflictsAndLeavesNothing) {
  EXPECT_EQ(Refuse("tally merge out.tly v1.tly v2.tly"),
            "tally: conflict: changed\n"
            "tally: 1 path differs between the inputs; use --on-conflict or "
            "--prefix\n");
  EXPECT_EQ(Succeed("ls -A"), "one\ntwo\nv1.tly\nv2.tly\n");
}

TEST_F(MergeCli, SaysWhyAPrefixLeavesAConflict) {
  EXPECT_THAT(Refuse("mkdir d; cp v2.tly d/v1.tly; tally merge --prefix "
                     "out.tly v1.tly d/v1.tly"),
              HasSubstr("another's stem"));
}

TEST_F(MergeCli, SettlesConflicts) {
  EXPECT_EQ(Succeed(R"(
    for policy in first last newer; do
      tally merge --on-conflict $policy $policy.tly v1.tly v2.tly
      tally cat $policy.tly changed
    done
    tally list last.tly)"),
            "old\nnew\nold\nchanged\nfirst\nsame\nsecond\n");
  EXPECT_THAT(Refuse("tally merge --on-conflict best x.tly v1.tly v2.tly"),
              HasSubstr("'best' is not one of newer, first, last"));
}

TEST_F(MergeCli, PutsInputsUnderTheirStems) {
  for (const std::string flag : {"", "--fast"}) {
    Succeed("tally merge --force --prefix out.tly ./v1.tly v2.tly " + flag + R"(
      tally verify out.tly
      tally extract out.tly -C out
      diff -r one out/v1; diff -r two out/v2; rm -r out)");
  }
  EXPECT_THAT(Refuse("cp v1.tly ...tly; tally merge --prefix x.tly ...tly"),
              HasSubstr("no name for --prefix"));
}

TEST_F(MergeCli, ReplacesAnInputOnlyWithForce) {
  const std::string merge =
      "tally merge --on-conflict last v1.tly v1.tly v2.tly";
  EXPECT_THAT(Refuse(merge), HasSubstr("--force"));
  EXPECT_EQ(Succeed(merge + " --force; tally cat v1.tly changed first"),
            "new\nfirst\n");
}

TEST_F(MergeCli, SuggestsForceOnlyWhereItLosesNothing) {
  EXPECT_EQ(Refuse("tally merge v1.tly v2.tly"),
            "tally: v1.tly: already exists, and is not an input; to keep its "
            "members, name a new file first: tally merge NEW v1.tly v2.tly\n");
  EXPECT_EQ(Refuse("tally remove v1.tly first; tally merge v1.tly ./v1.tly"),
            "tally: v1.tly: already exists; name a new file, as --force would "
            "drop 1 earlier commit\n");
}

TEST_F(MergeCli, SaysWhatItReplacesOrDrops) {
  EXPECT_EQ(Succeed(R"(exec 2>&1
    tally remove v1.tly first; tally remove v1.tly changed; cp v1.tly c.tly
    tally merge -f v1.tly v1.tly v2.tly
    tally compact c.tly; tally compact c.tly
    tally merge -f v1.tly c.tly)"),
            "tally: v1.tly: dropped 2 earlier commits\n"
            "tally: c.tly: dropped 2 earlier commits\n"
            "tally: v1.tly: replaced an archive of 3 members that was not an "
            "input\n");
}

TEST_F(MergeCli, KeepsAFileThatIsNotAnArchive) {
  EXPECT_EQ(Succeed("tally merge -f one/first v1.tly; cat one/first.~1~"),
            "first\n");
}

TEST_F(MergeCli, TakesMoreInputsThanItCanHoldOpen) {
  EXPECT_EQ(Succeed(R"(
    tally pack a.tly -C one first
    mkdir many; tee $(seq -f many/%g.tly 100) < a.tly > /dev/null
    ulimit -n 64; tally merge --prefix out.tly many/*
    tally count first out.tly)"),
            "100\n");
}

TEST_F(MergeCli, NamesAnInputThatItCannotRead) {
  EXPECT_THAT(Refuse("tally merge x.tly v1.tly gone.tly"),
              HasSubstr("gone.tly"));
  EXPECT_THAT(Refuse("tally merge x.tly v1.tly one/same"),
              HasSubstr("one/same"));
  EXPECT_THAT(Refuse("tally compact gone.tly"), HasSubstr("No such file"));
  EXPECT_THAT(Refuse("tally compact one/same"), HasSubstr("not a tally"));
  EXPECT_THAT(Refuse("tally compact -"), HasSubstr("in place"));
  EXPECT_EQ(Succeed("cmp one/same two/same; ls -A"),
            "one\ntwo\nv1.tly\nv2.tly\n");
}

TEST_F(MergeCli, CompactDropsWhatWasRemovedAndKeepsTheMode) {
  EXPECT_THAT(Succeed(R"(
    head -c 200000 /dev/urandom > noise
    tally add v1.tly noise; tally remove v1.tly noise
    tally info v1.tly)"),
              HasSubstr("would free about 2"));
  EXPECT_EQ(Succeed(R"(
    chmod 640 v1.tly; tally compact v1.tly
    test $(stat -c %s v1.tly) -lt 100000
    tally extract v1.tly -C out; diff -r one out
    stat -c %a v1.tly; tally log v1.tly | wc -l)"),
            "640\n1\n");
}

TEST_F(MergeCli, CompactKeepsParityUnlessTold) {
  Succeed(R"(
    head -c 500000 /dev/urandom > noise
    tally pack --parity 20 a.tly noise; tally compact a.tly
    test $(stat -c %s a.tly) -gt 580000
    tally compact --parity 0 a.tly
    test $(stat -c %s a.tly) -lt 520000)");
}

TEST_F(MergeCli, AddFoldsSmallSegments) {
  EXPECT_THAT(Succeed(R"(
    for i in $(seq 8); do echo $i > $i; tally add new.tly $i; done
    echo 9 > 9; tally add new.tly 9; tally info --json new.tly)"),
              HasSubstr(R"("members":9,"segments":2,)"));
}

// The reader is held up by a full pipe before it comes to its second member.
TEST_F(MergeCli, AReaderKeepsItsCommitDuringCompact) {
  Succeed(R"(
    seq 200000 > long; tally add v1.tly long
    tally cat v1.tly long same | {
      dd bs=1 count=1 status=none
      tally remove v1.tly same; tally compact v1.tly
      cat
    } | cmp - <(cat long one/same))");
}

// The add has the old file open, and gets its lock only once it is replaced.
TEST_F(MergeCli, AWriterThatWaitedForCompactWritesToTheNewFile) {
  EXPECT_EQ(Succeed(R"(
    await() { until grep -qs waiting $1; do kill -0 $2; sleep 0.01; done; }
    exec 9< v1.tly; flock 9
    tally compact v1.tly 9<&- 2> compact.err & compact=$!
    tally add v1.tly -C two second 9<&- 2> add.err & add=$!
    await compact.err $compact; await add.err $add
    kill -STOP $add
    until grep -q '^State:.T' /proc/$add/status; do sleep 0.01; done
    flock -u 9; wait $compact; kill -CONT $add; wait $add
    tally cat v1.tly second; tally log v1.tly | awk '{print $2}')"),
            "second\ncompact\nadd\n");
}

}  // namespace
}  // namespace tally::test
