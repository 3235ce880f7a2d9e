#include "lib/support/base/glob.h"

#include <fnmatch.h>
#include <gtest/gtest.h>

#include <random>
#include <string>
#include <vector>

namespace tally {
namespace {

TEST(GlobTest, MatchesCharactersNotBytes) {
  EXPECT_TRUE(GlobMatches("caf?", "café"));
  EXPECT_FALSE(GlobMatches("caf??", "café"));
  EXPECT_FALSE(GlobMatches("*??", "é"));
  EXPECT_TRUE(GlobMatches("caf[éè]", "café"));
  EXPECT_FALSE(GlobMatches("caf[é]*", "cafè"));
  EXPECT_TRUE(GlobMatches("[!é][α-ω]?", "èλ😀"));
  EXPECT_TRUE(GlobMatches("[[:upper:]]", "É"));
}

TEST(GlobTest, AStrayByteIsOneCharacter) {
  EXPECT_TRUE(GlobMatches("??", "é\xe9"));
  EXPECT_TRUE(GlobMatches("[\xe9]", "\xe9"));
  EXPECT_FALSE(GlobMatches("é", "\xe9"));
}

TEST(GlobTest, AnExclusionMatchesWholeParts) {
  EXPECT_TRUE(GlobExcludes("b/c/", "a/b/c/d"));
  EXPECT_TRUE(GlobExcludes("*.o", "a/b.o/c"));
  EXPECT_FALSE(GlobExcludes("b", "ab/bc"));
  EXPECT_FALSE(GlobExcludes("/", "/a"));
}

TEST(GlobTest, AgreesWithFnmatchOnAscii) {
  std::mt19937 random(1);
  const auto join = [&](const std::vector<std::string>& items, size_t most) {
    std::string text;
    for (size_t n = random() % (most + 1); n > 0; --n) {
      text += items[random() % items.size()];
    }
    return text;
  };
  for (int round = 0; round < 50'000; ++round) {
    const std::string glob =
        join({"a", "b", "/", "*", "*", "?", "[", "]", "!", "\\", "[a-c]",
              "[^a]", "[]-]", "[[:digit:]b]", "[[.a.]]"},
             4);
    const std::string text = join({"a", "b", "/", "[", "]", "-", "1", "\\"}, 3);
    ASSERT_EQ(GlobMatches(glob, text),
              fnmatch(glob.c_str(), text.c_str(), 0) == 0)
        << glob << " on " << text;
    ASSERT_EQ(GlobMatchesTree(glob, text),
              fnmatch(glob.c_str(), text.c_str(), FNM_LEADING_DIR) == 0)
        << glob << " on " << text;
  }
}

}  // namespace
}  // namespace tally
