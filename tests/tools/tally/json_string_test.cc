// --json-string, count -i, overlap and cat's ranges, as they are typed.

#include <gmock/gmock.h>

#include <string>

#include "tests/common/recipe.h"
#include "tests/common/scratch.h"

namespace tally::test {
namespace {

class JsonLinesCommands : public testing::Test {
 protected:
  JsonLinesCommands() {
    scratch_.Write("a.tly", Recipe(TinyOptions(TextCodec::kLineTrie))
                                .File("j", R"({"t":"He said \"caf\u00e9\"."})"
                                           "\n")
                                .File("n", "one\ntwo\nthree\nSaid")
                                .Bytes());
    scratch_.Write("texts",
                   "\xEF\xBB\xBFsaid \"caf\xC3\xA9\"\r\n\r\nthree#\r\n");
  }

  // Standard output, standard error, and the exit code.
  std::string Tally(const std::string& arguments) const {
    const Outcome outcome = scratch_.Run("tally " + arguments);
    return outcome.out + outcome.err + std::to_string(outcome.exit_code);
  }

  const std::string hint_ =
      "tally: hint: 'said \"caf\xC3\xA9\"' occurs only with JSON's escapes; "
      "try ";
  Scratch scratch_;
};

TEST_F(JsonLinesCommands, Count) {
  EXPECT_EQ(Tally("count -f texts a.tly"),
            "0\n0\n0\n" + hint_ + "--json-string\n0");
  EXPECT_EQ(Tally("count --json-string -f texts a.tly"), "1\n0\n0\n0");
  EXPECT_EQ(Tally("count -i SAID a.tly"), "2\n0");
  EXPECT_EQ(Tally("count --js 'a/b' a.tly"),
            R"({"count":0,"pattern":{"text":"a/b"}})"
            "\n0");
  scratch_.Write("words", "two\nabsent\nsaid\n");
  EXPECT_EQ(Tally("count -i --by-member -f words a.tly"),
            "1\tn\ttwo\n1\tj\tsaid\n1\tn\tsaid\n0");
  EXPECT_EQ(Tally("count --by-member --json -g n -f words a.tly"),
            R"({"count":1,"archive":{"text":"a.tly"},"path":{"text":"n"},)"
            R"("pattern":{"text":"two"}})"
            "\n0");
}

TEST_F(JsonLinesCommands, Grep) {
  const std::string pattern = " 'said \"caf\xC3\xA9\"' a.tly";
  EXPECT_EQ(Tally("grep -Fo --json-string" + pattern), R"(j:said \"caf\u00e9\")"
                                                       "\n0");
  EXPECT_EQ(Tally("grep" + pattern), hint_ + "-F --json-string\n1");
  EXPECT_EQ(Tally("grep -s" + pattern), "1");
  EXPECT_EQ(Tally("grep -F -g n" + pattern), "1");
  EXPECT_EQ(Tally("grep --json-string" + pattern),
            "tally: --json-string needs -F\n2");
}

TEST_F(JsonLinesCommands, Overlap) {
  EXPECT_EQ(Tally("overlap --min-length 5 texts a.tly"),
            "5\t0.417\tsaid \n0\t0.000\t\n5\t0.833\tthree\n" + hint_ +
                "--json-string\n0");
  EXPECT_EQ(Tally("overlap --json-string -g j texts a.tly"),
            "12\t0.000\tsaid \"caf\xC3\xA9\"\n0\t0.000\t\n1\t0.000\tt\n0");
  const std::string span =
      R"({"begin":0,"end":5,"archive":{"text":"a.tly"},"path":{"text":"n"})";
  scratch_.Write("one", "three");
  EXPECT_EQ(Tally("overlap --json --min-length 5 - a.tly <one"),
            R"({"line":1,"bytes":5,"covered":5,"share":1,"longest":)" + span +
                R"(,"length":5,"string":{"text":"three"}},"spans":[)" + span +
                "}]}\n0");
  EXPECT_THAT(Tally("overlap a.tly a.tly"),
              testing::HasSubstr("is an archive"));
  EXPECT_THAT(Tally("overlap --min-length 0 one a.tly"),
              testing::EndsWith("at least 1\n2"));
}

TEST_F(JsonLinesCommands, CatRanges) {
  EXPECT_EQ(Tally("cat --head 1 a.tly n n"), "one\none\n0");
  EXPECT_EQ(Tally("cat --tail 2 a.tly n"), "three\nSaid0");
  EXPECT_EQ(Tally("cat --tail 0 a.tly n"), "0");
  EXPECT_EQ(Tally("cat --lines 2:3 a.tly n"), "two\nthree\n0");
  EXPECT_EQ(Tally("cat --lines 4: a.tly n"), "Said0");
  EXPECT_EQ(Tally("cat --bytes 4:7 a.tly n"), "two0");
  EXPECT_EQ(Tally("cat --bytes :2 a.tly n"), "on0");
  for (const std::string flags :
       {"--lines 0:2", "--lines 3:2", "--lines 3", "--bytes 1:-1", "--head -1",
        "--head 1 --tail 1"}) {
    EXPECT_THAT(Tally("cat " + flags + " a.tly n"),
                testing::AllOf(testing::StartsWith("tally: "),
                               testing::EndsWith("\n2")));
  }
}

}  // namespace
}  // namespace tally::test
