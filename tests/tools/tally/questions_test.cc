// count, next, top, get and classify, as they are typed.

#include <gtest/gtest.h>

#include "tests/common/recipe.h"
#include "tests/common/scratch.h"

namespace tally::test {
namespace {

class QuestionCommands : public testing::Test {
 protected:
  QuestionCommands() {
    scratch_.Write("a.tly",
                   Recipe()
                       .File("fruit", "banana\nbandana\xff")
                       .File("log", "code 200 ok\ncode 404\ncode 200\n")
                       .Bytes());
    scratch_.Write(
        "b.tly", Recipe()
                     .File("cast", "#frodo@elijah wood#gandalf@ian mckellen\n")
                     .File("table", "ana\t2\nbanana\t3\nana\t1\nana\t2")
                     .Bytes());
  }

  // Standard output, standard error, and the exit code.
  std::string Tally(const std::string& arguments) const {
    const Outcome outcome = scratch_.Run("tally " + arguments);
    return outcome.out + outcome.err + std::to_string(outcome.exit_code);
  }

  Scratch scratch_;
};

TEST_F(QuestionCommands, Count) {
  EXPECT_EQ(Tally("count ana a.tly"), "3\n0");
  EXPECT_EQ(Tally("count ana a.tly b.tly"), "8\n0");
  EXPECT_EQ(Tally("count absent a.tly"), "0\n0");
  EXPECT_EQ(Tally("count --hex '61 Ff' a.tly"), "1\n0");
  EXPECT_EQ(Tally("count --wildcard '?' 'code ?0?' a.tly"), "3\n0");
  EXPECT_EQ(Tally("count --hex --wildcard '?' '6e??0a' a.tly"), "1\n0");
  EXPECT_EQ(Tally("count --json ana a.tly"),
            R"({"count":3,"pattern":{"text":"ana"}})"
            "\n0");
}

TEST_F(QuestionCommands, CountEachLineOfAFile) {
  scratch_.Write("patterns",
                 "\xEF\xBB\xBF"
                 "code\r\n\r\nban?\r\ncode");
  EXPECT_EQ(Tally("count -f patterns a.tly"), "3\n0\n0\n3\n0");
  EXPECT_EQ(Tally("count --wildcard '?' -f patterns a.tly"), "3\n0\n2\n3\n0");
}

TEST_F(QuestionCommands, CountByMember) {
  EXPECT_EQ(Tally("count --by-member d a.tly"), "1\tfruit\n3\tlog\n0");
  EXPECT_EQ(Tally("count --by-member ban a.tly b.tly"),
            "2\ta.tly:fruit\n1\tb.tly:table\n0");
  EXPECT_EQ(Tally("count --by-member --json ban a.tly"),
            R"({"count":2,"archive":{"text":"a.tly"},"path":{"text":"fruit"}})"
            "\n0");
}

TEST_F(QuestionCommands, Next) {
  EXPECT_EQ(Tally("next ana a.tly"), "1\t\\n\n1\tn\n1\t\\377\n0");
  EXPECT_EQ(Tally("next --length 3 -n 1 'code ' a.tly"), "2\t200\n0");
  EXPECT_EQ(Tally("next --until ' \\n' 'code ' a.tly"), "2\t200\n1\t404\n0");
  EXPECT_EQ(Tally("next --json dana a.tly"),
            R"({"count":1,"string":{"bytes":"/w=="}})"
            "\n0");
}

TEST_F(QuestionCommands, Top) {
  EXPECT_EQ(Tally("top --length 5 -n 2 a.tly"), "3\tcode \n2\t\\ncode\n0");
}

TEST_F(QuestionCommands, Get) {
  EXPECT_EQ(Tally("get ana b.tly"), "1\n2\n2\n0");
  EXPECT_EQ(Tally("get an b.tly"), "1");
  EXPECT_EQ(Tally("get --key-mark '#' --value-mark @ gandalf a.tly b.tly"),
            "ian mckellen\n0");
  EXPECT_EQ(Tally("get --json banana b.tly"),
            R"({"count":1,"value":{"text":"3"}})"
            "\n0");
}

TEST_F(QuestionCommands, Classify) {
  EXPECT_EQ(Tally("classify - b.tly a.tly <<< 'code 204 ok' | cut -f2"),
            "a.tly\nb.tly\n0");
}

TEST_F(QuestionCommands, TakeMoreArchivesThanCanBeOpen) {
  const auto many = [&](const std::string& arguments) {
    const Outcome outcome =
        scratch_.Run("ulimit -n 40; tally " + arguments +
                     " $(printf 'b.tly %.0s' {1..100}) | tail -1");
    return outcome.out + outcome.err;
  };
  EXPECT_EQ(many("count banana"), "100\n");
  EXPECT_EQ(many("count --by-member banana"), "1\tb.tly:table\n");
  EXPECT_EQ(many("next banan"), "100\ta\n");
  EXPECT_EQ(many("top -n 1 --length 4"), "400\tana\\t\n");
  EXPECT_EQ(many("get --json banana"), R"({"count":100,"value":{"text":"3"}})"
                                       "\n");
  EXPECT_TRUE(many("classify a.tly").ends_with("\tb.tly\n"));
}

TEST_F(QuestionCommands, SayWhatToChangeWhenMemoryIsShort) {
  scratch_.Write("c.tly", Recipe().Stored("a", std::string(3000, 'a')).Bytes());
  EXPECT_EQ(Tally("top --memory 4K c.tly"),
            "tally: too many occurrences lie in data that is stored without a "
            "trie; raise --memory, or ask about a longer prefix\n2");
  EXPECT_EQ(Tally("top --memory 1K a.tly"),
            "tally: the answer does not fit in memory; ask for fewer strings, "
            "or raise --memory\n2");
}

TEST_F(QuestionCommands, RefuseWhatMakesNoSense) {
  for (const char* arguments :
       {"count '' a.tly", "count ana", "count --hex 6 a.tly",
        "count --hex zz a.tly", "count --wildcard ab ana a.tly",
        "count ana a.tly absent.tly", "next --length 0 a a.tly",
        "next --until '' a a.tly", "get --key-mark '' a b.tly",
        "classify /dev/null a.tly"}) {
    const std::string result = Tally(arguments);
    EXPECT_TRUE(result.starts_with("tally: ") && result.ends_with("\n2"))
        << arguments << ": " << result;
  }
}

}  // namespace
}  // namespace tally::test
