// The real program, killed or starved of space.

#include <gmock/gmock.h>

#include "tests/common/scratch.h"

namespace tally::test {
namespace {

constexpr char kOldArchive[] = R"(
  set -e
  seq 1000 >old; seq 300000 >big; head -c 400000 /dev/urandom >noise
  mkdir w; tally pack w/a.tly old
)";

void ExpectSilentSuccess(const std::string& script) {
  const Outcome outcome = Scratch().Run(kOldArchive + script);
  EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
  EXPECT_EQ(outcome.out, "");
}

TEST(Interruption, AKilledAddLeavesTheOldStateOrTheNew) {
  ExpectSilentSuccess(R"sh(
    cp w/a.tly base; RANDOM=1
    start=$(date +%s%N); tally add w/a.tly noise big
    span=$((($(date +%s%N) - start) / 1000 * 5 / 4))
    for i in $(seq 12); do
      cp base w/a.tly
      tally add w/a.tly noise big &
      sleep $((RANDOM * span / 32768))e-6; kill -KILL $! || true; wait $! || true
      case $(echo $(tally list w/a.tly)) in
        old | 'big noise old') ;;
        *) echo "wrong state in round $i" ;;
      esac
      echo $i >next; tally add w/a.tly next; tally verify w/a.tly >/dev/null
    done)sh");
}

TEST(Interruption, AnInterruptedPackLeavesNothing) {
  ExpectSilentSuccess(R"sh(
    cp w/a.tly base; mkfifo feed; set -m
    for target in w/new.tly w/a.tly; do
      tally pack --force $target - --name input <feed &
      exec 7>feed; cat big >&7; kill -INT $!
      wait $! && echo "not interrupted"; exec 7>&-
    done
    [ "$(ls -A w)" = a.tly ]; cmp base w/a.tly)sh");
}

TEST(Interruption, AFileSizeLimitIsAnErrorThatLosesNothing) {
  ExpectSilentSuccess(R"sh(
    for command in 'add w/a.tly' 'pack w/new.tly' 'pack --force w/a.tly'; do
      code=0; (ulimit -f 100; tally $command noise 2>said) || code=$?
      [ $code = 2 ]; grep -q 'tly: File too large' said
      [ "$(ls -A w)" = a.tly ]; [ "$(tally list w/a.tly)" = old ]
    done
    tally add w/a.tly noise; tally verify w/a.tly >/dev/null)sh");
}

TEST(Interruption, AFullFilesystemIsAnErrorThatLosesNothing) {
  if (Scratch().Run("unshare -rm mount -t tmpfs none .").exit_code != 0) {
    GTEST_SKIP() << "cannot mount a small filesystem here";
  }
  ExpectSilentSuccess(R"sh(
    mkdir small; unshare -rm bash -ec '
      mount -t tmpfs -o size=200k none small; cp w/a.tly small
      code=0; tally add small/a.tly noise 2>said || code=$?
      [ $code = 2 ]; grep -q "a.tly: No space left" said
      echo 1 >next; tally add small/a.tly next
      [ "$(echo $(tally list small/a.tly))" = "next old" ]')sh");
}

}  // namespace
}  // namespace tally::test
