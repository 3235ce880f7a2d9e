// Through the kernel. These skip where the machine allows no FUSE mount.

#include <gmock/gmock.h>

#include <string>
#include <string_view>

#include "tests/tools/tally/transcript.h"

namespace tally::test {
namespace {

// `serve ARCHIVE...` mounts on m, and `unserve` waits for the server's end. A
// reader that waits for a stuck server cannot be killed, so `guard PID` gives
// the server a minute to live.
constexpr std::string_view kMountPrelude = R"sh(
mkdir m
mounted() { grep -q " $(pwd -P)/m " /proc/mounts; }
guard() {
  (for _ in $(seq 600); do kill -0 "$1" || exit 0; sleep 0.1; done
   kill -KILL "$1") &>/dev/null &
}
serve() {
  tally mount --foreground "$@" m 2>said &
  server=$!
  guard $server
  until mounted; do kill -0 $server 2>/dev/null || { cat said; false; }; sleep 0.01; done
}
unserve() { fusermount3 -u m; status wait $server; cat said; }
trap 'if mounted; then fusermount3 -uz m || umount -l m; fi' EXIT
)sh";

std::string MountTranscript(std::string_view script) {
  return Transcript(std::string(kMountPrelude).append(script));
}

class RealMount : public testing::Test {
 protected:
  void SetUp() override {
    static const std::string trial = MountTranscript(R"sh(
      command -v fusermount3 >/dev/null || { echo "cannot mount: no fusermount3"; exit; }
      touch f; tally pack a.tly f; serve a.tly; unserve)sh");
    if (trial.find("cannot mount: ") != std::string::npos) {
      GTEST_SKIP() << trial;
    }
  }
};

TEST_F(RealMount, TakesItsKeyToTheBackground) {
  EXPECT_EQ(MountTranscript(R"sh(
    echo secret >f; tally key generate k; tally pack --encrypt --key-file k a.tly f
    tally mount --key-file <(cat k) a.tly m; cat m/f; fusermount3 -u m)sh"),
            "secret\n");
}

TEST_F(RealMount, ShowsEveryKindOfFileAsItWas) {
  EXPECT_EQ(MountTranscript(R"sh(
    zoo in; mkdir in/many; (cd in/many; seq 700 | xargs touch)
    seq 200000 >in/long
    tally pack a.tly in; serve a.tly
    same in m/in
    [ m/in/hard -ef m/in/sub/deeper/hard ]; [ ! m/in/plain -ef m/in/sub/twin ]
    cat m/in/soft; stat -c %h m/in/sub
    stat -f -c %l m
    unserve)sh"),
            "text\n3\n255\nexit 0\n");
}

TEST_F(RealMount, ReadsAnywhereAndFromManyProcesses) {
  EXPECT_EQ(MountTranscript(R"sh(
    seq 200000 >f; tally pack a.tly f; serve --memory 2M a.tly
    part() { dd if="$1" bs=999 skip="$2" count=3 status=none; }
    for skip in 1289 7 640 1000 300 0; do
      cmp <(part f $skip) <(part m/f $skip) & readers+=($!)
    done
    wait "${readers[@]}"; cmp f m/f
    unserve)sh"),
            "exit 0\n");
}

TEST_F(RealMount, KeepsHoles) {
  EXPECT_EQ(MountTranscript(R"sh(
    truncate -s 1G f; echo island | dd of=f bs=1M seek=9 conv=notrunc status=none
    tally pack a.tly f; serve a.tly
    cp m/f copy; cmp -n 10M f copy
    [ "$(stat -c '%s %b' f)" = "$(stat -c '%s %b' copy)" ]
    [ "$(stat -c %b m/f)" -le "$(stat -c %b f)" ]
    unserve)sh"),
            "exit 0\n");
}

TEST_F(RealMount, ShowsAttributesAndAcls) {
  if (!HasAttributes()) GTEST_SKIP() << "no attributes on this filesystem";
  EXPECT_EQ(MountTranscript(R"sh(
    mkdir d; touch d/f; setfattr -n user.a -v 0x0001 d/f; setfattr -n user.b d/f
    setfacl -m u:1:r d/f; setfacl -d -m g:2:rx d
    tally pack a.tly d; serve a.tly
    show() { getfattr -Rd d; getfacl -R d; }
    diff <(show) <(cd m; show)
    status getfattr -n user.c m/d/f
    unserve)sh"),
            "m/d/f: user.c: No such attribute\nexit 1\nexit 0\n");
}

TEST_F(RealMount, IsReadOnlyAndGrantsNoPrivilege) {
  EXPECT_EQ(MountTranscript(R"sh(
    echo text >f; printf '#!/bin/sh\necho ran\n' >x; chmod 755 x
    tally pack 'a,dev\.tly' f x; serve 'a,dev\.tly'
    grep " $(pwd -P)/m " /proc/mounts | grep -o 'fuse.tally ro,nosuid,nodev'
    status touch m/f
    [ ! -w m/f ] && [ ! -x m/f ] && m/x
    unserve)sh"),
            "fuse.tally ro,nosuid,nodev\n"
            "touch: cannot touch 'm/f': Read-only file system\nexit 1\n"
            "ran\nexit 0\n");
}

TEST_F(RealMount, StaysAtItsCommit) {
  EXPECT_EQ(MountTranscript(R"sh(
    echo one >f; tally pack a.tly f; echo second >f; tally add a.tly f
    serve --at 1 a.tly
    tally compact a.tly >/dev/null 2>&1; cat m/f
    unserve)sh"),
            "one\nexit 0\n");
}

TEST_F(RealMount, DamageIsAnErrorWithAMessage) {
  EXPECT_THAT(MountTranscript(R"sh(
    seq 99999 >bad; tally pack --parity 0 a.tly bad
    size=$(stat -c %s a.tly); echo fine >good; tally add a.tly good
    printf %09d 0 | dd of=a.tly bs=1 seek=$((size / 2)) conv=notrunc status=none
    serve a.tly
    status cp m/bad copy; cat m/good
    unserve)sh"),
              testing::MatchesRegex(
                  "cp: [^\n]*Input/output error\nexit 1\nfine\nexit 2\n"
                  "tally: bad: a.tly: damaged at offset [^\n]*\n"));
}

TEST_F(RealMount, ASignalUnmounts) {
  EXPECT_EQ(MountTranscript(R"sh(
    touch f; tally pack a.tly f; serve a.tly
    ls m; kill $server; status wait $server; status mounted)sh"),
            "f\nexit 0\nexit 1\n");
}

// The server inherits the lock on `alive`, and so holds it until it ends.
TEST_F(RealMount, GoesToTheBackgroundAndEndsWhenUnmounted) {
  EXPECT_EQ(MountTranscript(R"sh(
    echo text >f; tally pack a.tly f; touch alive
    flock alive tally mount a.tly m 2>&1 | timeout 60 cat
    guard "$(find /proc/[0-9]*/fd -lname "$(pwd -P)/alive" 2>/dev/null | cut -d/ -f3)"
    cat m/f; status flock -n alive true
    fusermount3 -u m; status flock -w 60 alive true)sh"),
            "text\nexit 1\nexit 0\n");
}

TEST_F(RealMount, NamesTheFileAndTheCause) {
  EXPECT_EQ(MountTranscript(R"sh(
    touch f; tally pack a.tly f
    status tally mount a.tly none; status tally mount a.tly f
    status tally mount none.tly m
    serve a.tly; { kill -KILL $server; wait $server || true; } 2>/dev/null
    status tally mount a.tly m)sh"),
            "tally: none: No such file or directory\nexit 2\n"
            "tally: f: Not a directory\nexit 2\n"
            "tally: none.tly: No such file or directory\nexit 2\n"
            "tally: m: a dead mount is there; 'fusermount3 -u m' clears it\n"
            "exit 2\n");
}

}  // namespace
}  // namespace tally::test
