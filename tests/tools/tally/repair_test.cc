#include <gmock/gmock.h>

#include "tests/tools/tally/transcript.h"

namespace tally::test {
namespace {

TEST(RepairCommand, MendsFromACopyAndRefusesAnotherArchive) {
  EXPECT_EQ(Transcript(R"(
    zero() { dd if=/dev/zero of=$1 bs=1k seek=$2 count=16 conv=notrunc status=none; }
    seq 100000 | shuf --random-source=<(yes) >text
    tally pack good.tly text; echo x >x; tally pack other.tly x
    cp good.tly a.tly; cp good.tly b.tly; zero a.tly 0; zero b.tly 20
    truncate -s -9000 a.tly
    status tally repair --from other.tly a.tly
    tally repair --from - a.tly <b.tly; cmp a.tly good.tly
    tally repair --from b.tly a.tly)"),
            "tally: other.tly: not a copy of a.tly: they differ at offset "
            "44\nexit 2\n"
            "tally: a.tly: mended 4 parts\n"
            "tally: a.tly: no damage found\n");
}

TEST(RepairCommand, AdvisesOnSwappedOperandsAndMendableDamage) {
  EXPECT_THAT(
      Transcript(R"(
    echo x >x; tally pack a.tly x
    status tally repair --salvage a.tly new.tly
    printf rot | dd of=a.tly bs=1 seek=90 conv=notrunc status=none
    status tally verify a.tly)"),
      testing::AllOf(
          testing::HasSubstr(
              "did you mean: tally repair --salvage new.tly a.tly\n"),
          testing::HasSubstr(
              "a.tly: damaged at offset 90: 'tally repair' can mend it\n")));
}

TEST(ManyArchives, NeedFewDescriptors) {
  EXPECT_EQ(Transcript(R"(
    echo needle >x; tally pack --parity 0 a x; tee {1..150}.tly <a >/dev/null
    ulimit -n 64
    tally verify -q *.tly
    tally grep needle *.tly | wc -l
    tally count needle *.tly
    tally next nee *.tly
    tally merge -q all *.tly; tally list all)"),
            "150\n150\n150\td\nx\n");
}

}  // namespace
}  // namespace tally::test
