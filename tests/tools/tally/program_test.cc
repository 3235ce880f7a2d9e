#include <gmock/gmock.h>

#include "tests/common/recipe.h"
#include "tests/common/scratch.h"

namespace tally::test {
namespace {

class Program : public testing::Test {
 protected:
  Program() {
    Recipe recipe((WriteOptions()));
    recipe.Put({.path = "d", .type = MemberType::kDirectory, .mode = 01755})
        .Put({.path = "d/a",
              .mode = 0640,
              .mtime = {86'400},
              .owner = Shared(Owner{5, 6, "games", ""})},
             "abab\n")
        .File("d/new\nline\x1b\xff", "x")
        .File("-dash", "dash\n");
    scratch_.Write("a.tly", recipe.Bytes());
  }

  std::string Output(std::string_view script) const {
    const Outcome outcome = scratch_.Run(script);
    EXPECT_EQ(outcome.exit_code, 0) << script << ": " << outcome.err;
    return outcome.out;
  }

  void ExpectError(std::string_view script, const char* message) const {
    const Outcome outcome = scratch_.Run(script);
    EXPECT_EQ(outcome.exit_code, 2) << script;
    EXPECT_THAT(outcome.err, testing::HasSubstr(message)) << script;
  }

  Scratch scratch_;
};

TEST_F(Program, EveryCommandHasHelpWithAnExampleAndThreads) {
  EXPECT_EQ(Output(R"(
    commands=$(tally --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p')
    [ -n "$commands" ] || echo none
    for c in $commands; do
      tally $c --help >help
      grep -q "tally $c " <(sed -n '/^Example/,$p' help) || echo "$c: no example"
      grep -q -- --threads help || echo "$c: no --threads"
      awk -v c=$c 'length > 80 { print c ": too wide: " $0 }' help
    done)"),
            "");
}

TEST_F(Program, CatRefusesANameThatGivesNoFile) {
  Output("mkdir e; echo x >e/f; ln -s f e/l; tally pack b.tly e/f e/l");
  ExpectError("tally cat b.tly e", "b.tly: e: is a directory");
  ExpectError("tally cat b.tly 'e/l*'", "e/l: is a symbolic link to f");
  EXPECT_EQ(Output("tally cat b.tly 'e/*'"), "x\n");
}

TEST_F(Program, QuestionsReadTheirFlagsStrictly) {
  ExpectError(R"(tally next --until '\n\q' a a.tly)", "unknown escape");
  EXPECT_EQ(Output("tally next --memory 0 a a.tly"), "2\tb\n1\ts\n");
  EXPECT_EQ(Output(R"(printf '#k@v\r#j@w' | tally pack b.tly - --name x
                      tally get --key-mark '#' --value-mark @ k b.tly)"),
            "v\r\n");
}

TEST_F(Program, SalvageSucceedsOnlyIfNothingCanBeMissing) {
  EXPECT_EQ(Output(R"(
    salvage() { head -c "$1" a.tly >cut; tally repair --salvage - cut >out; echo $?; }
    size=$(stat -c %s a.tly); salvage -100
    echo x >x; tally add a.tly x; salvage $((size + 50)); salvage $size
    tally verify --json cut | cut -d, -f2,3)"),
            "0\n1\n1\n\"sound\":false,\"mendable\":false\n");
}

TEST_F(Program, MessagesCannotDriveATerminal) {
  ExpectError("tally cat a.tly $'\\e[2J'", "a.tly: \\033[2J: ");
}

TEST_F(Program, ListsOneMemberALine) {
  EXPECT_EQ(Output("tally list a.tly"),
            "-dash\nd\nd/a\nd/new\\nline\\033\\377\n");
  EXPECT_EQ(Output("tally list -0 a.tly 'd/n*'"),
            std::string("d/new\nline\x1b\xff") + '\0');
  EXPECT_EQ(Output("TZ=UTC tally list a.tly d -l | head -2"),
            "drwxr-xr-t 0/0          0 1970-01-01 00:00:00 d\n"
            "-rw-r----- games/6          5 1970-01-02 00:00:00 d/a\n");
  EXPECT_THAT(Output("tally list --json a.tly 'd/n*'"),
              testing::StartsWith(R"({"path":{"bytes":"ZC9uZXcKbGluZRv/"},)"));
}

TEST_F(Program, CatsInTheOrderGivenFromAFileOrAPipe) {
  EXPECT_EQ(Output("tally cat a.tly ./d/a -- -dash d/a"), "abab\ndash\nabab\n");
  EXPECT_EQ(Output("cat a.tly | tally --threads 1 cat - d/a"), "abab\n");
  ExpectError("tally cat a.tly d", "a.tly: d: is a directory");
  ExpectError("tally cat a.tly b", "a.tly: b: not found");
  ExpectError("tally cat a.tly d/a >/dev/full", "No space left");
}

TEST_F(Program, RemovesAllOrNothingAndKeepsHistory) {
  ExpectError("cp a.tly b.tly; tally remove a.tly d/a nothing",
              "nothing: not found");
  EXPECT_EQ(
      Output("cmp a.tly b.tly && tally remove a.tly d && tally list a.tly"),
      "-dash\n");
  EXPECT_EQ(Output("tally cat --at=1 a.tly d/a"), "abab\n");
  EXPECT_THAT(
      Output("tally log a.tly"),
      testing::MatchesRegex("1 +pack .* 4 added.*\n2 +remove .* 3 removed.*"));
  // Five different bytes, once each.
  EXPECT_THAT(Output("tally info a.tly"), testing::HasSubstr("2.3219 bits"));
  ExpectError("tally list --at 3 a.tly", "no commit 3");
}

TEST_F(Program, NamesTheFileAndTheCause) {
  ExpectError("tally list none.tly", "none.tly: No such file");
  ExpectError("mkdir none; tally list none",
              "none: a directory with no .tly file");
  ExpectError("seq 99 >n; tally info n", "n: not a tally archive");
  ExpectError("head -c 500 a.tly >c; tally verify c",
              "c: truncated at offset 500");
}

TEST_F(Program, ExplainsMisuse) {
  ExpectError("tally", "Commands:");
  ExpectError("tally lsit a.tly", "did you mean 'list'?");
  ExpectError("tally list --jsno a.tly", "did you mean '--json'?");
  ExpectError("tally list", "ARCHIVE is required");
  ExpectError("tally info a.tly a.tly", "too many arguments");
  ExpectError("tally list a.tly --threads -1", "--threads: '-1' is not");
  ExpectError("tally list a.tly --at", "requires an argument");
  ExpectError("tally remove a.tly d --parity 101", "from 0 to 100");
}

TEST_F(Program, MendsDamageOnTheFlyAndOnRepair) {
  Output(
      "cp a.tly good; printf '%0200d' 0 | dd of=a.tly bs=1 seek=60 "
      "conv=notrunc");
  const Outcome read = scratch_.Run("tally cat a.tly d/a");
  EXPECT_EQ(read.exit_code, 0);
  EXPECT_EQ(read.out, "abab\n");
  EXPECT_THAT(read.err,
              testing::HasSubstr("warning: a.tly: damaged at offset"));
  ExpectError("tally verify a.tly", "no member is lost");
  EXPECT_THAT(
      Output("tally repair a.tly && cmp a.tly good && tally verify a.tly"),
      testing::HasSubstr("OK"));
}

TEST_F(Program, SalvagesAnArchiveThatWasCutShort) {
  ExpectError("head -c 2000 a.tly >cut; tally repair cut", "--salvage");
  EXPECT_EQ(
      Output("tally repair --salvage out cut; [ $? = 1 ] && tally cat out d/a"),
      "abab\n");
}

TEST_F(Program, ASecondWriterWaitsAndSaysForWhom) {
  EXPECT_THAT(Output(R"(
    exec 9<a.tly; flock 9
    tally remove a.tly d 2>said 9<&- &
    for i in $(seq 500); do [ -s said ] || sleep 0.02; done
    tally list a.tly | wc -l; flock -u 9; wait $!
    tally list a.tly | wc -l; cat said)"),
              testing::MatchesRegex("4\n1\n.*a.tly: locked; waiting for .*"));
}

}  // namespace
}  // namespace tally::test
