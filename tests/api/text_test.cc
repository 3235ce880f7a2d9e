#include "lib/include/tally/text.h"

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "tests/common/utf16.h"

namespace tally::test {
namespace {

using ListLines = std::vector<std::string>;

TEST(ParseList, ReadsAListHoweverItWasSaved) {
  const ListLines expected = {"é😀", "", "a"};
  for (const std::string text : {"é😀\n\na\n", "é😀\n\na", "é😀\r\n\r\na\r\n"}) {
    EXPECT_EQ(ParseList(text).value(), expected);
    EXPECT_EQ(ParseList("\xEF\xBB\xBF" + text).value(), expected);
    EXPECT_EQ(ParseList(ToUtf16(text, false)).value(), expected);
    EXPECT_EQ(ParseList(ToUtf16(text, true)).value(), expected);
  }
}

TEST(ParseList, TellsNoLineFromAnEmptyOne) {
  EXPECT_EQ(ParseList("").value(), ListLines());
  EXPECT_EQ(ParseList("\xFF\xFE").value(), ListLines());
  EXPECT_EQ(ParseList("\n").value(), ListLines{""});
}

TEST(ParseList, ReplacesBrokenUtf16) {
  // A low surrogate, a high one before a letter, and half a unit.
  EXPECT_EQ(ParseList("\xFE\xFF\xDC\x01\xD8\x01\x4E\x2D\x4E").value(),
            ListLines{"\uFFFD\uFFFD中\uFFFD"});
}

TEST(ParseList, DoesNotPassOverACrAlone) {
  EXPECT_TRUE(absl::IsInvalidArgument(ParseList("a\rb\r").status()));
  ListLines warnings;
  const auto lines = ParseList("a\nb\rc\n\r", [&](const absl::Status& warning) {
    warnings.emplace_back(warning.message());
  });
  EXPECT_EQ(lines.value(), (ListLines{"a", "b\rc", "\r"}));
  EXPECT_THAT(warnings,
              testing::ElementsAre(testing::StartsWith("line 2 has a CR")));
}

TEST(EscapeForTerminal, LeavesOnlyPrintableCharacters) {
  EXPECT_EQ(EscapeForTerminal("é\\\n\x1b\xc2\x9b\xff"),
            R"(é\\\n\033\302\233\377)");
  EXPECT_EQ(EscapeForTerminal("\\\n\t", "\\\n"), "\\\n\\t");
}

TEST(AppendJsonBytes, UsesBase64ForWhatIsNotUtf8) {
  std::string json;
  AppendJsonBytes("é\"\n\x01", json);
  AppendJsonBytes("\xff", json);
  EXPECT_EQ(json, R"({"text":"é\"\n\u0001"}{"bytes":"/w=="})");
}

}  // namespace
}  // namespace tally::test
