// The program where it is given little, or input that is slow to come.

#include <gmock/gmock.h>

#include "absl/base/config.h"
#include "tests/tools/tally/transcript.h"

namespace tally::test {
namespace {

// A sanitizer needs terabytes of address space.
#if !defined(ABSL_HAVE_ADDRESS_SANITIZER) && \
    !defined(ABSL_HAVE_THREAD_SANITIZER)

TEST(AddressSpaceLimit, LowersTheDefaults) {
  EXPECT_EQ(Transcript(R"sh(
    seq 300000 >n
    ulimit -v 131072
    tally pack a.tly n
    tally grep -c 77 a.tly
    tally extract a.tly -C out
    cmp n out/n)sh"),
            "n:11073\n");
}

TEST(AddressSpaceLimit, WhenPassedLeavesNoFileAndNamesTheFlag) {
  EXPECT_EQ(Transcript(R"sh(
    seq 300000 >n
    (ulimit -v 65536; status tally pack --memory 4G a.tly n)
    ls -A)sh"),
            "tally: out of memory; a lower --memory makes tally use less\n"
            "exit 2\nn\n");
}

#endif

TEST(SavedList, IsAwaitedOnANonBlockingStandardInput) {
  // The pipe is empty until tally has read its first line and gone to sleep.
  EXPECT_EQ(Transcript(R"sh(
    seq 20 >n; tally pack a.tly n
    python3 - <<'END'
import os, select, subprocess
read, write = os.pipe2(os.O_NONBLOCK)
os.write(write, b"17\r\n")
tally = subprocess.Popen("tally grep -h -f - a.tly".split(), stdin=read)
while tally.poll() is None and (select.select([read], [], [], 0)[0] or
                                ") S " not in open(f"/proc/{tally.pid}/stat").read()):
    os.sched_yield()
os.write(write, b"19\r\n")
os.close(write)
tally.wait()
END
    )sh"),
            "17\n19\n");
}

TEST(SavedList, WithACrAloneGetsAWarning) {
  EXPECT_THAT(Transcript(R"sh(
    seq 20 >n; tally pack a.tly n
    printf '17\r19\r' >list
    status tally grep -f list a.tly)sh"),
              testing::MatchesRegex(
                  "tally: warning: list: line 1 has a CR alone.*\nexit 1\n"));
}

}  // namespace
}  // namespace tally::test
