#include "lib/search/pattern/pattern_file.h"

#include <gtest/gtest.h>

#include "tests/common/utf16.h"

namespace tally::test {
namespace {

using Patterns = std::vector<std::string>;

TEST(PatternFile, ReadsTheSameHoweverItWasSaved) {
  const Patterns expected = {"é😀", "", "a\rb"};
  for (const std::string text :
       {"é😀\n\na\rb\n", "é😀\n\na\rb", "é😀\r\n\r\na\rb\r\n"}) {
    EXPECT_EQ(PatternsInFile(text), expected);
    EXPECT_EQ(PatternsInFile("\xEF\xBB\xBF" + text), expected);
    EXPECT_EQ(PatternsInFile(ToUtf16(text, false)), expected);
    EXPECT_EQ(PatternsInFile(ToUtf16(text, true)), expected);
  }
}

TEST(PatternFile, TellsNoPatternFromAnEmptyOne) {
  EXPECT_EQ(PatternsInFile(""), Patterns());
  EXPECT_EQ(PatternsInFile("\xFF\xFE"), Patterns());
  EXPECT_EQ(PatternsInFile("\n"), Patterns{""});
}

TEST(PatternFile, ReplacesBrokenUtf16) {
  // A low surrogate, a high one before a letter, and half a unit.
  EXPECT_EQ(PatternsInFile("\xFE\xFF\xDC\x01\xD8\x01\x4E\x2D\x4E"),
            Patterns{"\uFFFD\uFFFD中\uFFFD"});
}

}  // namespace
}  // namespace tally::test
