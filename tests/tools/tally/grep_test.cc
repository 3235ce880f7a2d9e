// What the grep command adds to the search: flags, archives and exit codes.

#include <gtest/gtest.h>

#include "tests/common/recipe.h"
#include "tests/common/scratch.h"

namespace tally::test {
namespace {

class GrepCommand : public testing::Test {
 protected:
  GrepCommand() {
    scratch_.Write("a.tly", Recipe()
                                .File("doc/notes.txt", "one\nTwo\nthree\n")
                                .File("src/empty.c", "")
                                .File("src/main.c", "two -x\nfour\n")
                                .Bytes());
    scratch_.Write("b.tly", Recipe().File("bin", {"two\0", 4}).Bytes());
  }

  // Standard output, standard error, and the exit code.
  std::string Grep(const std::string& arguments) const {
    const Outcome outcome = scratch_.Run("tally grep " + arguments);
    return outcome.out + outcome.err + std::to_string(outcome.exit_code);
  }

  Scratch scratch_;
};

TEST_F(GrepCommand, ExitsAsGrepDoes) {
  EXPECT_EQ(Grep("two a.tly"), "src/main.c:two -x\n0");
  EXPECT_EQ(Grep("five a.tly"), "1");
  EXPECT_EQ(Grep("-E 'a(' a.tly"), "tally: Unmatched ( or \\(\n2");
  EXPECT_EQ(Grep("-s four no.tly a.tly"), "a.tly:src/main.c:four\n2");
  EXPECT_EQ(Grep("-qs four no.tly a.tly"), "0");
  EXPECT_EQ(Grep("-c -m0 two a.tly"), "1");
}

TEST_F(GrepCommand, ReadsFlagsAsGrepDoes) {
  EXPECT_EQ(Grep("-rniE '^two$' a.tly"), "doc/notes.txt:2:Two\n0");
  EXPECT_EQ(Grep("Two a.tly -h -1 -A0"), "one\nTwo\n0");
  EXPECT_EQ(Grep("-ho -- -x a.tly"), "-x\n0");
  EXPECT_EQ(Grep("-h -e one -e -x --sort path a.tly"), "one\ntwo -x\n0");
  EXPECT_EQ(Grep("-h -y --no-ignore-case TWO a.tly"), "1");
  EXPECT_EQ(Grep("-cl four a.tly"), "src/main.c\n0");
  EXPECT_EQ(Grep("-h -C0 --no-group-separator 'one\\|three' a.tly"),
            "one\nthree\n0");
  EXPECT_EQ(Grep("-h --colour=always four a.tly"),
            "\33[01;31m\33[Kfour\33[m\33[K\n0");
}

TEST_F(GrepCommand, RefusesWhatMakesNoSense) {
  for (const char* arguments :
       {"two", "-EF two a.tly", "-A x two a.tly", "-m x two a.tly",
        "--json -c two a.tly", "--sort size two a.tly", "-f absent a.tly",
        "-f /dev/zero a.tly"}) {
    const std::string result = Grep(arguments);
    EXPECT_TRUE(result.starts_with("tally: ") && result.ends_with("\n2"))
        << arguments << ": " << result;
  }
}

TEST_F(GrepCommand, ListsMembersWithNoMatch) {
  EXPECT_EQ(Grep("-c four a.tly"),
            "doc/notes.txt:0\nsrc/empty.c:0\nsrc/main.c:1\n0");
  EXPECT_EQ(Grep("-L four a.tly"), "doc/notes.txt\nsrc/empty.c\n0");
}

TEST_F(GrepCommand, FiltersMembers) {
  scratch_.Write("globs", "*.txt\r\nempty.*\r\n");
  EXPECT_EQ(Grep("-il --include '*.txt' two a.tly"), "doc/notes.txt\n0");
  EXPECT_EQ(Grep("-il --exclude-dir src two a.tly"), "doc/notes.txt\n0");
  EXPECT_EQ(Grep("-c --exclude-from globs two a.tly"), "src/main.c:1\n0");
}

TEST_F(GrepCommand, WarnsOfGlobsThatCanNeverMatch) {
  const std::string never =
      " can never match: it is compared with one part of a path, which has no "
      "slash; ";
  EXPECT_EQ(Grep("--include 'src/*' two a.tly"),
            "tally: warning: --include 'src/*'" + never +
                "to keep to a directory, use -g '**/src/**'\n1");
  EXPECT_EQ(Grep("-h --exclude-dir x/src/ four a.tly"),
            "four\ntally: warning: --exclude-dir x/src/" + never +
                "try --exclude-dir src\n0");
  EXPECT_EQ(
      Grep("-q --exclude 'src/*.c' four a.tly"),
      "tally: warning: --exclude 'src/*.c'" + never + "try --exclude '*.c'\n0");
  EXPECT_EQ(Grep("-q --exclude-dir doc/ --include '[^/]*' four a.tly"), "0");
}

TEST_F(GrepCommand, AdvisesOnAMemberInPlaceOfAnArchive) {
  EXPECT_EQ(Grep("five a.tly src/main.c"),
            "tally: src/main.c: No such file or directory\n"
            "tally: src/main.c is in a.tly, but grep takes only archives; to "
            "search the files so named, use --include main.c\n2");
  EXPECT_TRUE(Grep("five a.tly ./doc/").ends_with("use -g 'doc/**'\n2"));
  EXPECT_EQ(Grep("five a.tly lib"), "tally: lib: No such file or directory\n2");
}

TEST_F(GrepCommand, SaysHowManyCompressedMembersItCouldNotSearch) {
  ASSERT_EQ(scratch_
                .Run("mkdir d; echo plain > d/a.gz; seq 999 | gzip > d/B.GZ;"
                     "seq 9 | xz > d/c; tally pack c.tly d")
                .exit_code,
            0);
  const std::string rest =
      ", could not be searched as text; pack with --decompress to store the "
      "text inside\n";
  EXPECT_EQ(Grep("998 c.tly"),
            "tally: 2 compressed members, such as d/B.GZ" + rest + "1");
  EXPECT_EQ(Grep("--exclude '*.GZ' 998 a.tly c.tly"),
            "tally: 1 compressed member, c.tly:d/c" + rest + "1");
  EXPECT_EQ(Grep("-s 998 c.tly"), "1");
  EXPECT_EQ(Grep("--include '*.gz' 998 c.tly"), "1");
  EXPECT_EQ(Grep("plain c.tly"), "d/a.gz:plain\n0");
}

TEST_F(GrepCommand, EscapesNamesAndCountsCompressedMembersOnATerminal) {
  scratch_.Write(
      "c.tly",
      Recipe().File("a\33[2J\n", "x\n").File("z", "\x1f\x8b\x08").Bytes());
  EXPECT_EQ(Grep("x c.tly"), "a\33[2J\n:x\n0");
  const std::string shown = scratch_
                                .Run(
                                    "script -qec 'tally grep --color=never x "
                                    "c.tly' /dev/null </dev/null")
                                .out;
  EXPECT_TRUE(shown.starts_with(
      "a\\033[2J\\n:x\r\ntally: 1 compressed member, z, could not"))
      << shown;
}

TEST_F(GrepCommand, NamesEachOfSeveralArchives) {
  EXPECT_EQ(Grep("two a.tly b.tly"),
            "a.tly:src/main.c:two -x\n"
            "tally: b.tly:bin: binary file matches\n0");
}

TEST_F(GrepCommand, ReadsPatternFilesAsEditorsSaveThem) {
  scratch_.Write("crlf", "\xEF\xBB\xBFone\r\nthree\r\n");
  scratch_.Write("utf16", {"\xFF\xFEo\0n\0e\0\r\0\n\0", 12});
  EXPECT_EQ(Grep("-hxf crlf a.tly"), "one\nthree\n0");
  EXPECT_EQ(Grep("-hxf - a.tly < utf16"), "one\n0");
}

TEST_F(GrepCommand, ExplainsItsPlan) {
  const Outcome outcome =
      scratch_.Run("tally grep --explain --way coded four a.tly");
  EXPECT_EQ(outcome.out, "src/main.c:four\n");
  EXPECT_NE(outcome.err.find("1 candidate for four; walk coded blocks"),
            std::string::npos)
      << outcome.err;
}

TEST_F(GrepCommand, StopsQuietlyWhenItsReaderDoes) {
  WriteOptions roomy = TinyOptions();
  roomy.layout = {};
  scratch_.Write("many.tly",
                 Recipe(roomy).File("a", std::string(400000, '\n')).Bytes());
  const Outcome outcome = scratch_.Run("tally grep -n '' many.tly | head -1");
  EXPECT_EQ(outcome.out + outcome.err, "a:1:\n");
}

TEST_F(GrepCommand, StopsWithItsReaderThoughItHasNothingToWrite) {
  // The second archive never arrives, so only the closed pipe can end it.
  const Outcome outcome = scratch_.Run(
      "mkfifo never; timeout 60 tally grep -h four a.tly never | head -1;"
      "echo ${PIPESTATUS[0]}");
  EXPECT_EQ(outcome.out + outcome.err, "four\n0\n");
}

}  // namespace
}  // namespace tally::test
