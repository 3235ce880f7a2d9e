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
