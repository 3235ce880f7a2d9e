// pack and add.

#include <gtest/gtest.h>

#include "tests/common/scratch.h"
#include "tests/tools/tally/transcript.h"

namespace tally::test {
namespace {

TEST(PackCommand, PublicCorporaComeBack) {
  for (const char* corpus : {"corpora/calgary", "corpora/canterbury"}) {
    const std::optional<std::string> path = SharedPath(corpus);
    if (!path) GTEST_SKIP() << "no " << corpus << " in ../shared";
    EXPECT_EQ(Transcript("corpus='" + *path + R"sh('
      tally pack a.tly -C "$corpus" .
      tally extract a.tly -C out
      diff -r "$corpus" out)sh"),
              "");
  }
}

TEST(PackCommand, StoresNamesAsTypedAndEachOnce) {
  EXPECT_EQ(Transcript(R"sh(
    mkdir -p d/e; touch d/e/f d/g top; cd d
    tally pack ../a.tly ./e/ e//f ../top g g
    tally list ../a.tly | xargs
    tally pack - . | tally list - | xargs
    tally pack - -C / "$PWD/g" | tally list - | cmp - <(echo "${PWD#/}/g"))sh"),
            "e e/f g top\ne e/f g\n");
}

TEST(PackCommand, WarnsWhenTwoFilesWantOneName) {
  EXPECT_EQ(
      Transcript(R"sh(
    mkdir -p d/real; echo outer >x; cd d; echo inner >x; touch real/f
    ln -s real link
    status tally pack ../a.tly x ../x link link/f
    tally list ../a.tly | xargs; tally cat ../a.tly x)sh"),
      R"(tally: warning: link: left out, as another input takes the name link
tally: warning: ../x: left out, as another input takes the name x
exit 1
link/f x
inner
)");
}

TEST(PackCommand, AFailureLeavesNoArchiveAndHarmsNoOldOne) {
  EXPECT_EQ(Transcript(R"sh(
    echo text >f; tally pack old.tly f; cp old.tly copy
    status tally pack new.tly f missing
    status tally pack old.tly f
    status tally pack --force old.tly f missing
    status tally add old.tly copy missing
    cmp old.tly copy; ls -A | xargs)sh"),
            R"(tally: missing: No such file or directory
exit 2
tally: old.tly: already exists; --force overwrites it
exit 2
tally: missing: No such file or directory
exit 2
tally: missing: No such file or directory
exit 2
copy f old.tly
)");
}

TEST(PackCommand, WarnsOfWhatItCannotReadAndHoldsTheRest) {
  EXPECT_EQ(Transcript(R"sh(
    mkdir -p d/shut; echo 1 >d/secret; echo 2 >d/open; touch d/shut/f
    touch d/lock; chmod 0 d/secret d/shut d/lock
    status as_user tally pack a.tly d
    tally list a.tly | xargs)sh"),
            R"(tally: warning: d/shut: Permission denied
tally: warning: d/secret: Permission denied
exit 1
d d/lock d/open d/shut
)");
}

TEST(PackCommand, SkipsTheArchiveAndSockets) {
  EXPECT_EQ(Transcript(R"sh(
    touch f; tally pack a.tly .; tally add a.tly .; tally pack --force a.tly .
    tally list a.tly; rm a.tly
    tally pack - . >b.tly; rm b.tly
    perl -MSocket -e 'socket S, PF_UNIX, SOCK_STREAM, 0; bind S, sockaddr_un "s"'
    tally pack - s f | tally list -)sh"),
            R"(tally: ./a.tly: skipped, as it is the archive
tally: ./a.tly: skipped, as it is the archive
f
tally: ./b.tly: skipped, as it is the archive
tally: s: socket skipped
f
)");
}

TEST(PackCommand, ExcludesAsTarDoes) {
  EXPECT_EQ(Transcript(R"sh(
    mkdir -p d/{.git,src/build,rebuild}
    touch d/{.git/HEAD,a.o,src/{b.c,b.o,build/x},rebuild/y}
    for glob in '*.o' .git build src/b.c 'd/*/b*' 's?c' d; do
      diff <(tally pack - --exclude "$glob" d | tally list -) \
           <(tar c --exclude "$glob" d | tar t | sed 's|/$||' | sort)
    done)sh"),
            "");
}

TEST(PackCommand, ReadsListsOfPaths) {
  EXPECT_EQ(Transcript(R"sh(
    mkdir d; touch d/-a d/$'b\nc' e
    find d -print0 | tally pack - --null -T - e | tally list - | wc -l
    printf -- '-a\n\ngone\n' >list
    status tally pack a.tly -C d --files-from list; tally list a.tly
    find d -print0 | status tally pack b.tly -T -)sh"),
            R"(4
tally: warning: gone: No such file or directory
exit 1
-a
tally: standard input: holds a NUL; use --null
exit 2
)");
}

TEST(PackCommand, StoresStandardInputUnderAName) {
  EXPECT_EQ(Transcript(R"sh(
    touch f; seq 100000 | tally pack a.tly - f --name ./d/numbers
    tally cat a.tly d/numbers | cmp - <(seq 100000)
    status tally pack b.tly -
    status tally pack b.tly - f --name f/x)sh"),
            R"(tally: the path - needs --name
exit 2
tally: f/x: is not a name that standard input can have here
exit 2
)");
}

TEST(PackCommand, DereferencesAndStopsAtLoops) {
  EXPECT_EQ(Transcript(R"sh(
    mkdir d real; echo text >real/f; ln -s ../real d/link; ln -s ../d real/back
    status tally pack a.tly --dereference d
    tally list a.tly | xargs; tally cat a.tly d/link/f)sh"),
            R"(tally: warning: d/link/back: leads back to a directory above it
exit 1
d d/link d/link/f
text
)");
}

TEST(PackCommand, ReproducibleArchivesIgnoreOwnersAndLateTimes) {
  EXPECT_EQ(Transcript(R"sh(
    export SOURCE_DATE_EPOCH=1000
    echo text >new; touch -d @5 old
    tally pack a.tly --reproducible new old
    touch new; as_user tally pack b.tly --reproducible new old
    cmp a.tly b.tly; tally extract a.tly -C out; stat -c %Y out/*
    SOURCE_DATE_EPOCH=soon status tally pack c.tly --reproducible new)sh"),
            R"(1000
5
tally: SOURCE_DATE_EPOCH is not a whole number of seconds
exit 2
)");
}

TEST(PackCommand, DecompressesOrSaysThatItCould) {
  EXPECT_EQ(
      Transcript(R"sh(
    mkdir d; cd d; seq 50000 >../text
    gzip <../text >1.gz; bzip2 <../text >2.bz2; xz -0 <../text >3.xz
    zstd <../text >4.zst; xz </dev/null >empty.xz; echo plain >fake.gz
    cp 1.gz taken.gz; touch taken; head -c 99 1.gz >cut.gz; cd ..
    status tally pack a.tly d
    status tally pack b.tly --decompress d
    tally list b.tly | xargs
    tally cat b.tly d/{1,2,3,4,empty} | cmp - <(cat text text text text)
    cp b.tly before; tally add b.tly --decompress d/[1-4]*; cmp b.tly before)sh"),
      R"(tally: 7 compressed files go in unsearchable; --decompress stores the text inside
exit 0
tally: d/taken.gz: another input is named d/taken; stored as it is
tally: warning: d/cut.gz: bad gzip data: cut short; stored as it is
exit 1
d d/1 d/2 d/3 d/4 d/cut.gz d/empty d/fake.gz d/taken d/taken.gz
)");
}

TEST(AddCommand, CreatesAppendsAndReplaces) {
  EXPECT_EQ(Transcript(R"sh(
    echo one >a; echo two >b; tally add x.tly a b
    echo three >a; rm b; echo four >c; tally add x.tly a c
    tally cat x.tly a b c | xargs
    echo file >d; tally add x.tly d; rm d; mkdir d; touch d/f; tally add x.tly d/f
    tally list x.tly | xargs)sh"),
            "three two four\ntally: d: replaced by a directory\na b c d/f\n");
}

TEST(AddCommand, RacesToCreateLoseNothing) {
  EXPECT_EQ(Transcript(R"sh(
    for i in 1 2 3 4; do seq $i 20000 >$i; done
    for i in 1 2 3 4; do tally add x.tly $i 2>/dev/null & done; wait
    tally list x.tly | xargs)sh"),
            "1 2 3 4\n");
}

}  // namespace
}  // namespace tally::test
