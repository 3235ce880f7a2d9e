#include <gtest/gtest.h>
#include <unistd.h>

#include "tests/tools/tally/transcript.h"

namespace tally::test {
namespace {

TEST(ExtractCommand, EverythingComesBackAlsoOverItself) {
  EXPECT_EQ(Transcript(R"sh(
    zoo in/z; as_user tally pack a.tly -C in z
    for round in 1 2; do as_user tally extract a.tly -C made/out; same in made/out; done
    test "$(stat -c %b made/out/z/sparse)" -le "$(stat -c %b in/z/sparse)")sh"),
            "");
}

TEST(ExtractCommand, AttributesAndAclsComeBack) {
  if (!HasAttributes()) GTEST_SKIP() << "no extended attributes here";
  EXPECT_EQ(Transcript(R"sh(
    mkdir -p in/d; cd in; touch d/plain; echo text >d/f
    setfattr -n user.bytes -v 0x00ff0a d/f; setfattr -n user.empty d
    setfacl -m u:1234:r d/f; setfacl -d -m g:77:rx d; chmod 440 d/f; cd ..
    as_user tally pack a.tly -C in .; as_user tally extract a.tly -C out
    attributes() (cd "$1"; getfattr -dm - -e hex d d/f d/plain)
    same in out; diff <(attributes in) <(attributes out)
    tally extract a.tly -C bare --no-xattrs; getfattr -Rm '^(user|system)' bare)sh"),
            "");
}

TEST(ExtractCommand, RootRestoresOwnersAndWithFlagsDevicesAndSetIds) {
  if (geteuid() != 0 || !Transcript("mknod d c 1 3; chown 12:34 d").empty()) {
    GTEST_SKIP() << "needs root's powers";
  }
  EXPECT_EQ(Transcript(R"sh(
    mkdir in; cd in; mknod device c 1 3; touch tool; ln -s tool link
    chown -h 1234:4321 *; chmod 6777 tool; cd ..; tally pack a.tly -C in .
    tally extract a.tly -C all --devices --set-id; same in all
    stat -c %t:%T all/device
    status tally extract a.tly -C safe; stat -c '%a %u' safe/tool
    tally extract a.tly -C mine --no-same-owner --no-same-permissions --set-id tool
    stat -c '%a %u' mine/tool
    status as_user tally extract a.tly -C user --same-owner --set-id tool)sh"),
            R"(1:3
tally: warning: device: device skipped; --devices creates it
tally: tool: set-id bits dropped; --set-id keeps them
exit 1
777 1234
6755 0
tally: warning: tool: cannot restore its owner: Operation not permitted
tally: tool: set-id bits dropped, as the owner is wrong
exit 1
)");
}

TEST(ExtractCommand, AUsersUmaskAppliesUnlessTold) {
  EXPECT_EQ(Transcript(R"sh(
    mkdir -m 777 d; touch d/f; chmod 666 d/f; tally pack a.tly d
    as_user tally extract a.tly -C masked; as_user tally extract a.tly -p -C exact
    stat -c %a {masked,exact}/d{,/f} | xargs)sh"),
            "755 644 777 666\n");
}

TEST(ExtractCommand, PathsPastPathMaxNeedFewDescriptors) {
  EXPECT_EQ(Transcript(R"sh(
    deep=in$(printf '/%060d' $(seq 150)); mkdir -p "$deep"
    find in -empty -execdir sh -c 'echo bottom >"$0/f"' {} ';'
    (ulimit -n 40; tally pack a.tly --threads 2 -C in .; tally extract a.tly --threads 2 -C out)
    diff <(survey in) <(survey out); find out -name f -execdir cat {} +)sh"),
            "bottom\n");
}

TEST(ExtractCommand, TakesNamesGlobsAndLimits) {
  EXPECT_EQ(Transcript(R"sh(
    mkdir -p top/{a,b}; for f in a/1.c a/2.h b/3.c; do echo new >top/$f; done
    tally pack x.tly top
    tally extract x.tly -C c --strip-components 1 '*.c'; find c -type f | sort | xargs
    status tally extract x.tly -C b top/b absent; find b -type f
    echo old >b/top/b/3.c; tally extract x.tly -C b --keep-existing; cat b/top/*/* | xargs
    status tally extract x.tly -C none --max-size 11; test ! -e none)sh"),
            R"(c/a/1.c c/b/3.c
tally: x.tly: absent: not found in the archive
exit 2
b/top/b/3.c
new new old
tally: x.tly: the members hold more than --max-size allows (11 bytes)
exit 2
)");
}

TEST(ExtractCommand, AFailedWriteLeavesNoPartOfTheFile) {
  EXPECT_EQ(Transcript(R"sh(
    seq 9999 >big; echo text >small; tally pack a.tly big small
    (ulimit -f 8; status tally extract a.tly -C out); ls -A out)sh"),
            "tally: big: File too large\nexit 2\nsmall\n");
}

}  // namespace
}  // namespace tally::test
