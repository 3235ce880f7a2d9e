#include <gmock/gmock.h>

#include "tests/tools/tally/transcript.h"

namespace tally::test {
namespace {

// The last line of each command's failure.
std::string AdviceFor(std::string_view commands) {
  return Transcript(R"(
    mkdir d; echo 'two words' >d/f; cp d/f notes
    tally pack a.tly d; tally pack b.tly notes; tar czf old.tar.gz d
    try() { ! tally "$@" 2>err; tail -n 1 err; }
  )" + std::string(commands));
}

TEST(Advice, NamesTheCommandThatWasMeant) {
  EXPECT_EQ(AdviceFor(R"(
    try extarct a.tly; try ls a.tly; try -xzvf a.tly; try a.tly list -l
    try a.tly grep -n two; try frobnicate)"),
            R"(tally: 'extarct' is not a command; did you mean 'extract'?
tally: 'ls' is not a command; did you mean 'list'?
tally: '-xzvf' is not a command; did you mean 'extract'?
tally: 'a.tly' is not a command; did you mean: tally list a.tly -l
tally: 'a.tly' is not a command; did you mean: tally grep -n two a.tly
tally: 'frobnicate' is not a command; see 'tally --help'
)");
}

TEST(Advice, PutsTheArchiveInItsPlace) {
  EXPECT_EQ(AdviceFor(R"(
    try grep a.tly -n "two word's"; try count a.tly two; try cat d/f a.tly
    try pack d notes new.tly; try add notes a.tly; try import old.tar.gz new.tly
    try merge a.tly b.tly new.tly; try export out.tar a.tly)"),
            R"(tally: did you mean: tally grep 'two word'\''s' -n a.tly
tally: did you mean: tally count two a.tly
tally: did you mean: tally cat a.tly d/f
tally: did you mean: tally pack new.tly d notes
tally: did you mean: tally add a.tly notes
tally: did you mean: tally import new.tly old.tar.gz
tally: did you mean: tally merge new.tly a.tly b.tly
tally: did you mean: tally export a.tly out.tar
)");
}

TEST(Advice, IsNotGivenWhenTheOrderIsRight) {
  EXPECT_THAT(AdviceFor(R"(
    try grep -e two a.tly notes; try grep two notes a.tly; try pack a.tly d
    try cat a.tly b.tly; try merge new.tly a.tly none.tly; try pack old.tar.gz d)"),
              testing::Not(testing::ContainsRegex("did you mean|import")));
}

TEST(Advice, GivesAnImportLineThatWorks) {
  EXPECT_EQ(
      AdviceFor(
          R"(
    tally export a.tly 'my files.zip'
    try list old.tar.gz; try grep two a.tly 'my files.zip' | tail -n 1 | tee line
    sed 's/.*run: //' line | sh; tally cat 'my files.tly' d/f)"),
      R"(tally: old.tar.gz is in another format; to convert it, run: tally import old.tly old.tar.gz
tally: my files.zip is in another format; to convert it, run: tally import 'my files.tly' 'my files.zip'
two words
)");
}

TEST(Advice, TellsThatAPlainFileIsNotReadByUrl) {
  const std::string advice =
      ": only a tally archive is read by URL; download this first\n";
  EXPECT_EQ(AdviceFor(R"(
    try pack new.tly s3://bucket/a; try count -f s3://bucket/b a.tly
    try grep -f s3://bucket/c a.tly >/dev/null; head -n 1 err)"),
            "tally: s3://bucket/a" + advice + "tally: s3://bucket/b" + advice +
                "tally: s3://bucket/c" + advice);
}

TEST(Advice, SaysWhatCompactingWouldDrop) {
  EXPECT_THAT(AdviceFor(R"(
    head -c 99999 /dev/urandom >big; tally add -q --format 1 a2.tly big notes
    tally remove a2.tly big; tally compact --keep-all a2.tly; tally info a2.tly)"),
              testing::EndsWith(", but drop the earlier commits\n"));
}

TEST(Advice, KeepsAForcedPackFromDestroyingItsInput) {
  EXPECT_EQ(AdviceFor("try pack -f notes b.tly; cat notes"),
            "tally: did you mean: tally pack -f b.tly notes\ntwo words\n");
}

}  // namespace
}  // namespace tally::test
