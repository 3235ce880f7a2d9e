// import and export.

#include <gtest/gtest.h>

#include "tests/tools/tally/transcript.h"

namespace tally::test {
namespace {

TEST(ImportCommand, ATarGivesWhatPackingItsFilesWould) {
  EXPECT_EQ(Transcript(R"sh(
    zoo in/z; tar c --format=pax --sparse -C in . | tally import a.tly -
    tally extract a.tly -pC out; same in out
    test "$(stat -c %b out/z/sparse)" -le "$(stat -c %b in/z/sparse)")sh"),
            "");
}

TEST(ImportCommand, ReadsEachFormatFromFilesAndPipes) {
  EXPECT_EQ(Transcript(R"sh(
    mkdir -p in/d/empty; cd in; seq 9999 >d/naïve; : >d/none; chmod 750 d/none
    ln -s none d/link; touch -h -d @1000000000 d/* d
    for suffix in tar tar.gz tar.bz2 tar.xz tar.zst; do tar caf ../x.$suffix d; done
    LC_ALL=C.UTF-8 zip -qry ../x.zip d; LC_ALL=C.UTF-8 7z a -snl ../x.7z d >/dev/null
    cd ..
    for x in x.*; do
      tally import file.tly $x; cat $x | tally import pipe.tly -; cmp file.tly pipe.tly
      tally extract file.tly -C out --no-same-owner; same in out; rm -r out file.tly pipe.tly
    done)sh"),
            "");
}

TEST(ImportCommand, BadInputChangesNothing) {
  EXPECT_EQ(Transcript(R"sh(
    seq 30000 >f; touch old; tally pack a.tly old; cp a.tly before
    for suffix in tar tar.gz tar.bz2 tar.xz tar.zst; do tar caf x.$suffix f; done
    zip -q x.zip f; 7z a x.7z f >/dev/null
    refused() { tally import a.tly x.tar "$1" 2>err && echo "took $1 of $x"; grep -q "$1" err; }
    for x in x.*; do
      size=$(stat -c %s $x)
      head -c $((size / 2)) $x >half; refused half
      [ $x = x.tar ] && continue
      head -c $((size - 3)) $x >short; refused short
      cp $x bent; printf '!?' | dd of=bent bs=1 seek=$((size / 2)) conv=notrunc status=none
      refused bent
    done
    cmp a.tly before; status tally import new.tly f; test ! -e new.tly)sh"),
            "tally: f: not a tar, zip or 7z archive\nexit 2\n");
}

TEST(ImportCommand, TamesAHostileTar) {
  EXPECT_EQ(Transcript(R"sh(
    echo text >f; ln f hard; ln -s /etc link
    as() { tar rPf x.tar --transform "s|.*|$1|SH" "$2" 2>/dev/null; }
    as ../../up f; as /root f; as escape link; as escape/passwd f; as escape f
    tar rPf x.tar f hard; tar --delete -Pf x.tar f
    status tally import a.tly x.tar; tally list a.tly | xargs)sh"),
            R"(tally: x.tar: ../../up: stored without all up to its ".."
tally: escape: replaced by a directory
tally: warning: x.tar: escape: left out, as a directory has that name
tally: warning: x.tar: hard: left out, as it links to no file: f
exit 1
escape/passwd root up
)");
}

TEST(ImportCommand, SaysWhatItReplaces) {
  EXPECT_EQ(Transcript(R"sh(
    echo same >s; for v in 1 2; do echo $v | tee a b c >d; tar cf v$v.tar a b c d s; done
    tally import a.tly v1.tar v2.tar; tally import a.tly v2.tar
    echo 3 >a; tar cf v3.tar a; tally import a.tly v3.tar)sh"),
            "tally: v2.tar: replaces 4 earlier entries (a, b, c, ...), which "
            "no commit will hold; to keep each FILE in a commit, import them "
            "one at a time\n"
            "tally: v3.tar: replaces 1 member (a), which commit 1 still holds; "
            "--at reads that commit\n");
}

TEST(ImportCommand, DecompressesEntriesOrSaysThatItCould) {
  EXPECT_EQ(Transcript(R"sh(
    echo needle | gzip >log.1.gz; ln log.1.gz hard.gz; tar cf x.tar log.1.gz hard.gz
    tally import a.tly x.tar
    tally import b.tly --decompress - <x.tar; tally grep needle b.tly | sort
    tally extract b.tly -C out; test out/hard -ef out/log.1)sh"),
            "tally: 1 compressed file goes in unsearchable; --decompress "
            "stores the text inside\nhard:needle\nlog.1:needle\n");
}

TEST(ImportCommand, ReadsZip64AndAOnePartSplitZip) {
  EXPECT_EQ(Transcript(R"sh(
    echo text >f; zip -q -s 1m split.zip f; zip -q -fz wide.zip f
    (echo '#!/bin/sh'; cat wide.zip) >program
    for x in split.zip wide.zip program; do cat $x | tally import - - | tally cat - f; done)sh"),
            "text\ntext\ntext\n");
}

TEST(ImportCommand, TheCommandInARefusalConvertsTheFile) {
  EXPECT_EQ(Transcript(R"sh(
    export TMPDIR=$PWD; seq 60000 >f; gzip -k f
    7z a -tzip -mm=Deflate64 'a b.zip' f >/dev/null; zip -q0 -s 200k parts.zip f
    tar cM -L 200 -f FIRST-VOLUME -f second.tar f
    7z a -mx0 -v200k parts.7z f >/dev/null
    for x in 'a b.zip' parts.zip parts.7z.001 parts.7z.002 second.tar f.gz; do
      status tally import a.tly "$x" 2>said
      eval "$(sed 's/.*run: //' said)" >/dev/null; tally cat a.tly f | cmp - f; rm a.tly
    done)sh"),
            "exit 2\nexit 2\nexit 2\nexit 2\nexit 2\nexit 2\n");
}

TEST(ImportCommand, TakesMoreInputsThanItCanHoldOpen) {
  EXPECT_EQ(Transcript(R"sh(
    echo text >f; tar cf x.tar f; zip -q x.zip f; ulimit -n 32
    tally import a.tly $(for _ in {1..50}; do echo x.tar x.zip; done); tally list a.tly)sh"),
            "f\n");
}

TEST(ImportCommand, WaitsForANonBlockingInput) {
  EXPECT_EQ(Transcript(R"sh(
    seq 40000 >f
    tar c f | dd bs=100 status=none | { dd iflag=nonblock count=0 status=none; tally import a.tly -; }
    tally cat a.tly f | cmp - f)sh"),
            "");
}

TEST(ExportCommand, EveryCompressedFormatHasAChecksum) {
  EXPECT_EQ(Transcript(R"sh(
    seq 20000 | bzip2 >f; tally pack -q a.tly f
    for x in x.tar.{gz,bz2,xz,zst,lz4} x.zip; do
      tally export a.tly $x; printf '!?' | dd of=$x bs=1 seek=3000 conv=notrunc status=none
      if tally import b.tly $x 2>/dev/null; then echo "$x has none"; fi
    done)sh"),
            "");
}

TEST(ExportCommand, NamesEachMissOnceAndWritesNothing) {
  EXPECT_EQ(Transcript(R"sh(
    touch f; tally pack a.tly f
    status tally export a.tly x.tar f g h 2>said; wc -l <said; test ! -e x.tar)sh"),
            "exit 2\n2\n");
}

TEST(ExportCommand, TarAgreesAndRestoresEverything) {
  EXPECT_EQ(Transcript(R"sh(
    zoo in/z; as_user tally pack a.tly -C in z; as_user mkdir out
    tally export a.tly - | tar --compare -C in
    tally export a.tly - | as_user tar xp -C out --warning=no-timestamp; same in out
    for suffix in tar tgz tar.bz2 tar.xz tar.zst; do
      tally export a.tly x.$suffix; tar --compare -f x.$suffix -C in
    done
    gzip -t x.tgz; bzip2 -t x.tar.bz2; xz -t x.tar.xz; zstd -qt x.tar.zst)sh"),
            "");
}

TEST(ExportCommand, AttributesAndAclsPassThroughGnuTar) {
  if (!HasAttributes()) GTEST_SKIP() << "no extended attributes here";
  EXPECT_EQ(Transcript(R"sh(
    mkdir -p in/d out; cd in; echo text >d/f; setfattr -n user.b -v 0x00ff0a d/f
    setfacl -m u:daemon:rw,g::-,g:4321:r d/f; setfacl -d -m g:77:rx d; cd ..
    tar c --acls --xattrs --xattrs-include='user.*' -C in d | tally import a.tly -
    tally export a.tly x.tar; tar --compare -f x.tar -C in
    tar xpf x.tar --acls --xattrs -C out
    attributes() (cd "$1"; getfattr -dm - -e hex d d/f)
    same in out; diff <(attributes in) <(attributes out))sh"),
            "");
}

TEST(ExportCommand, WritesAZipOfWhatOneCanHold) {
  EXPECT_EQ(Transcript(R"sh(
    mkdir -p in/d/empty; cd in/d; seq 999 >f; ln f hard; ln -s f soft; mkfifo fifo
    truncate -s 1M holes; cd ../..; tally pack a.tly -C in d
    status tally export a.tly x.zip
    unzip -q x.zip -d out; diff -r --no-dereference -x fifo in out)sh"),
            "tally: warning: d/fifo: left out, as a zip holds no FIFO or "
            "device\nexit 1\n");
}

TEST(ExportCommand, RefusesToGuessOrOverwrite) {
  EXPECT_EQ(Transcript(R"sh(
    touch f g; tally pack a.tly f g; echo mine >x.tar
    status tally export a.tly x.tar; cat x.tar
    status tally export a.tly x.gz
    tally export a.tly x.tar g --force; tar tf x.tar)sh"),
            R"(tally: x.tar: already exists; --force overwrites it
exit 2
mine
tally: x.gz: the name must end in .tar, .tar.gz, .tar.bz2, .tar.xz, .tar.zst, .tar.lz4 or .zip
exit 2
g
)");
}

}  // namespace
}  // namespace tally::test
