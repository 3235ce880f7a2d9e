// That the analysis is not only safe but useful.

#include <gtest/gtest.h>

#include "tests/search/pattern/matching.h"

namespace tally::test {
namespace {

std::string Shown(const Requirement& requirement) {
  if (requirement.kind == Requirement::Kind::kFactor) {
    return requirement.factor().Describe();
  }
  std::string shown =
      requirement.kind == Requirement::Kind::kAll ? "all(" : "any(";
  for (const Requirement& part : requirement.parts) {
    shown += (&part == requirement.parts.data() ? "" : ", ") + Shown(part);
  }
  return shown + ")";
}

std::string Required(const char* flags, const std::string& pattern) {
  return Shown(Compiled(flags, pattern)->requirement());
}

TEST(Requirement, KeepsLiteralsWhole) {
  EXPECT_EQ(Required("w", "tcp_v4"), "tcp_v4");
  EXPECT_EQ(Required("F", "a.b\nc"), "any(a.b, c)");
  EXPECT_EQ(Required("E", "^\\<a(bc){2}d$"), "abcbcd");
  EXPECT_EQ(Required("F", std::string(999, 'a')),
            std::string(kMaxFactorBytes, 'a'));
}

TEST(Requirement, OffersTheRarestPartFirst) {
  EXPECT_EQ(Required("", "in.*zq_x"), "all(zq_x, in)");
  EXPECT_EQ(Required("E", "(int|void) tcp_v[46]"),
            "any(int tcp_v[46], void tcp_v[46])");
  EXPECT_EQ(Required("E", "xy+z"), "all(xy, yz)");
}

TEST(Requirement, StartsWalksWhereTheyAreNarrow) {
  EXPECT_EQ(Required("E", "[0-9]{4}x"),
            "all([0-9][0-9]x, [0-9][0-9][0-9][0-9]x, x)");
  EXPECT_EQ(Required("", "..ab.."), "ab");
}

TEST(Requirement, SpellsOutCases) {
  EXPECT_EQ(Required("i", "ab1"), "[Aa][Bb]1");
  EXPECT_EQ(Required("i", "é"), "\\xc3[\\x89\\xa9]");
  EXPECT_EQ(Compiled("i", "σs")->requirement().factor().string_count(), 9);
}

TEST(Requirement, KeepsTheAnchorsAtAFactorsEnds) {
  const auto anchors = [](const char* flags, const std::string& pattern) {
    return Compiled(flags, pattern)->requirement().factor().anchors();
  };
  EXPECT_EQ(anchors("E", "^\\<ab"), (Anchors{.start = true}));
  EXPECT_EQ(anchors("E", "^.ab$"), (Anchors{.end = true}));
  EXPECT_EQ(anchors("E", "^ab.$"), (Anchors{.start = true}));
  EXPECT_EQ(anchors("E", "^x*aby*$"), Anchors());
  EXPECT_EQ(anchors("xi", "ab"), (Anchors{true, true}));
  EXPECT_EQ(anchors("x", "a[bc]"), (Anchors{true, true}));
  EXPECT_EQ(anchors("x", std::string(999, 'a')), (Anchors{.start = true}));
}

TEST(Requirement, IsExactForPlainLiterals) {
  EXPECT_TRUE(Compiled("E", "ab|cd")->requirement_is_exact());
  EXPECT_TRUE(Compiled("i", "ab")->requirement_is_exact());
  EXPECT_FALSE(Compiled("w", "ab")->requirement_is_exact());
  EXPECT_FALSE(Compiled("", "^ab")->requirement_is_exact());
  EXPECT_FALSE(Compiled("", std::string(999, 'a'))->requirement_is_exact());
}

TEST(Requirement, ReadsPerl) {
  EXPECT_EQ(Required("P", "\\bfoo\\Q.*\\E(?=x)"), "foo.*");
  EXPECT_EQ(Required("P", "(?i)ab"), "[Aa][Bb]");
  EXPECT_EQ(Required("P", "(?x) a b"), "all()");
  EXPECT_EQ(Required("P", "a(*ACCEPT)b"), "all()");
}

TEST(Requirement, AsksNothingOfAPatternThatMayBeEmpty) {
  EXPECT_EQ(Required("E", "abc|x*"), "all()");
  EXPECT_EQ(Required("F", "abc\n"), "all()");
}

}  // namespace
}  // namespace tally::test
