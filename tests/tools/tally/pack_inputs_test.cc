// What pack and add must not lose or miss, and how their inputs are chosen.

#include <gtest/gtest.h>

#include "tests/tools/tally/transcript.h"

namespace tally::test {
namespace {

TEST(PackInputs, ForceKeepsAFileThatIsNotAnArchive) {
  EXPECT_EQ(Transcript(R"sh(
    echo one >a.log; echo two >b.log; echo older >a.log.~1~
    status tally pack -f *.log missing; ls | xargs
    tally pack -f a.log *.log
    cat a.log.~1~ a.log.~2~; tally list a.log
    touch empty; tally pack -f empty b.log; tally pack -f a.log b.log
    ls | xargs)sh"),
            R"(tally: a.log: not an archive; moving it to a.log.~2~
tally: a.log: left where it was
tally: missing: No such file or directory
exit 2
a.log a.log.~1~ b.log
tally: a.log: not an archive; moving it to a.log.~2~
tally: a.log: skipped, as it is the archive
older
one
b.log
a.log a.log.~1~ a.log.~2~ b.log empty
)");
}

TEST(PackInputs, SaysWhenStandardInputReplacesAMember) {
  EXPECT_EQ(Transcript(R"sh(
    echo one | tally add a.tly - --name log
    echo two | tally add a.tly - --name log; tally cat a.tly log)sh"),
            "tally: log: replaces the member of that name\ntwo\n");
}

TEST(PackInputs, AddSeesFilesThatSwapNames) {
  EXPECT_EQ(Transcript(R"sh(
    echo A >a; echo B >b; touch -d @9 a b; tally pack a.tly a b
    mv a t; mv b a; mv t b; tally add a.tly a b; tally cat a.tly a b
    cp a.tly before; touch -d @9 a; tally add a.tly a b; cmp a.tly before)sh"),
            "B\nA\n");
}

TEST(PackInputs, ReadsFilesWhoseSizesAreWrong) {
  EXPECT_EQ(Transcript(R"sh(
    for f in /proc/version /sys/devices/system/cpu/possible; do
      test -e $f || continue
      tally add a.tly $f; tally cat a.tly $f | cmp - <(cat $f)
    done
    tally verify -q a.tly)sh"),
            "");
}

TEST(PackInputs, KnowsCompressedFilesByTheirBytes) {
  EXPECT_EQ(
      Transcript(R"sh(
    mkdir d; echo text | gzip >d/B.GZ; cp d/B.GZ d/c.gz-20240101; cp d/B.GZ d/bare
    echo other | xz >d/misnamed.gz; cp d/B.GZ d/.gz
    tally pack a.tly d; rm d/.gz
    tally pack b.tly --decompress d; tally grep . b.tly | LC_ALL=C sort)sh"),
      R"(tally: 5 compressed files go in unsearchable; --decompress stores the text inside
tally: d/bare: stored decompressed, under the same name
d/B:text
d/bare:text
d/c-20240101:text
d/misnamed:other
)");
}

TEST(PackInputs, DecompressesStandardInput) {
  EXPECT_EQ(
      Transcript(R"sh(
    seq 3 | gzip >f
    tally add --format 2 a.tly - --name raw <f
    tally add a.tly - --name x.gz --decompress <f
    echo plain | tally add a.tly - --name y --decompress
    head -c 20 f | status tally add a.tly - --name cut --decompress
    tally list a.tly | xargs; tally cat a.tly x y | xargs)sh"),
      R"(tally: 1 compressed file goes in unsearchable; --decompress stores the text inside
tally: standard input: bad gzip data: cut short
exit 2
raw x y
1 2 3 plain
)");
}

TEST(PackInputs, ReadsListsHoweverTheyWereSaved) {
  EXPECT_EQ(Transcript(R"sh(
    touch a é x.o
    printf '\xef\xbb\xbfa\r\n\r\né\r\nx.o\r\n' >crlf
    printf '\xff\xfea\0\r\0\n\0\xe9\0' >utf16
    printf '\xef\xbb\xbf*.o \r\n' >globs
    for list in crlf utf16; do
      tally pack - -T $list --exclude-from globs | tally list - | xargs
    done
    tally pack - -T /dev/null | tally list -)sh"),
            "a é\na é\n");
}

TEST(PackInputs, GlobsMatchLetters) {
  EXPECT_EQ(Transcript(R"sh(
    mkdir d; touch d/é d/è d/ab; export LC_ALL=C
    tally pack - d --exclude '[é]' | tally list - | xargs
    tally pack a.tly d; tally list a.tly 'd/??'
    tally extract a.tly -C out 'd/?' --exclude '[è]'; ls out/d)sh"),
            "d d/ab d/è\nd/ab\né\n");
}

TEST(PackInputs, ExcludesVersionControlAsTarDoes) {
  EXPECT_EQ(Transcript(R"sh(
    mkdir -p d/{.git,.github,CVS,.hg,.svn,_darcs,'{arch}'}
    touch d/{.git/f,.gitignore,.gitmodules,.gitkeep,.hgtags,f}
    diff <(tally pack - d --exclude-vcs | tally list -) \
         <(tar c --exclude-vcs d | tar t | sed 's,/$,,' | LC_ALL=C sort))sh"),
            "");
}

TEST(PackInputs, StaysOnOneFilesystem) {
  EXPECT_EQ(Transcript(R"sh(
    mkdir d; touch d/f; ln -s /proc/sys/fs d/other
    tally pack a.tly d --dereference --one-file-system; tally list a.tly)sh"),
            "tally: d/other: is on another filesystem; stored empty\n"
            "d\nd/f\nd/other\n");
}

TEST(ExtractCommand, KeepsAnInheritedSetGroupIdBitAsTarDoes) {
  EXPECT_EQ(Transcript(R"sh(
    umask 022; mkdir -p d/e; touch d/f; tally pack a.tly d; tar cf a.tar d
    for flag in --no-same-permissions -p; do
      rm -rf ours tars; mkdir -m 2755 ours tars
      tally extract a.tly -C ours $flag; tar xf a.tar -C tars $flag
      stat -c %a {ours,tars}/d{,/e,/f} | xargs
    done)sh"),
            "2755 2755 644 2755 2755 644\n755 755 644 755 755 644\n");
}

}  // namespace
}  // namespace tally::test
