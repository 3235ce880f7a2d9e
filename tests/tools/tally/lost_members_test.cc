// Going on with an archive that has damage beyond its parity.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "tests/common/scratch.h"

namespace tally::test {
namespace {

using testing::HasSubstr;

// a.tly has a segment of text and one of noise, each far over 64 KiB.
class LostMembers : public testing::Test {
 protected:
  void SetUp() override {
    Succeed(R"(
      mkdir d
      for i in 1 2 3 4 5 6; do
        awk -v s=$i 'BEGIN { srand(s); for (n = 0; n < 9000; ++n) print rand() }' > d/text$i
        awk -v s=$i 'BEGIN { srand(s); for (n = 0; n < 60000; ++n) printf "%c", 1 + int(rand() * 255) }' > d/noise$i
      done
      ln d/noise6 d/link
      tally pack a.tly d; cp a.tly sound.tly)");
  }

  std::string Succeed(const std::string& script) {
    const Outcome outcome = scratch_.Run(R"(set -e; export LC_ALL=C
      zero() { dd if=/dev/zero of=a.tly bs=4k seek=$1 count=16 conv=notrunc status=none; }
      lost() { tally verify a.tly 2>&1 | sed -n 's/.*: lost: //p'; }
      whole() {
        tally verify -q a.tly; rm -rf out; tally extract a.tly -C out
        diff -r d out/d; test out/d/link -ef out/d/noise6
      }
      )" + script);
    EXPECT_EQ(outcome.exit_code, 0) << script << '\n' << outcome.err;
    return outcome.out + outcome.err;
  }

  Scratch scratch_;
};

TEST_F(LostMembers, AreStoredAgainWhereverTheDamageIs) {
  for (const std::string block : {"1", "20", "40", "90"}) {
    EXPECT_THAT(Succeed("cp sound.tly a.tly; zero " + block + R"sh(
      # The zeros may run on into a frame that parity can mend.
      tally repair a.tly 2> /dev/null || true
      test -n "$(lost)"; tally add a.tly $(lost); whole)sh"),
                HasSubstr("only earlier commits"));
  }
}

TEST_F(LostMembers, StayLostInTheEarlierCommit) {
  Succeed("zero 20; lost > before; test -s before; tally add a.tly d; whole");
  const Outcome earlier = scratch_.Run("tally verify --at 1 a.tly");
  EXPECT_EQ(earlier.exit_code, 2);
  EXPECT_THAT(earlier.err, HasSubstr("known to be lost"));
  Succeed(
      "tally verify --at 1 a.tly 2>&1 | sed -n 's/.*: lost: //p' | cmp - "
      "before");
  EXPECT_THAT(Succeed("tally verify --json a.tly"),
              HasSubstr(R"("lost":[],"old_damage":[)"));
}

TEST_F(LostMembers, AreNotSkippedByAnAddOfTheWholeTree) {
  Succeed("zero 20; tally add a.tly d; whole");
}

TEST_F(LostMembers, CanBeReplacedAndRemovedOneByOne) {
  EXPECT_THAT(Succeed(R"sh(
    zero 10; set -- $(lost); test $# -gt 3
    tally remove a.tly $1; rm $1; shift
    echo changed > $1
    for member; do tally add a.tly $member; tally cat a.tly $member | cmp - $member; done
    whole; tally compact a.tly; test -z "$(tally verify -q a.tly 2>&1)")sh"),
              HasSubstr("members are still lost"));
}

TEST_F(LostMembers, ShareNothingWithANewMember) {
  Succeed(R"sh(
    zero 20; cp $(lost | head -1) copy
    tally add a.tly copy; tally cat a.tly copy | cmp - copy)sh");
}

}  // namespace
}  // namespace tally::test
