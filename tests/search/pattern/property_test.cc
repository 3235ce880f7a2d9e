// The clever parts against naive ones.

#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "absl/strings/str_join.h"
#include "format/cpu.h"
#include "lib/search/pattern/literal_set.h"
#include "lib/search/pattern/parse_posix.h"
#include "lib/search/pattern/pcre.h"
#include "lib/search/pattern/prefilter.h"
#include "lib/search/pattern/unicode.h"
#include "lib/support/base/chars.h"
#include "tests/common/random_pattern.h"
#include "tests/common/rounds.h"
#include "tests/common/status.h"
#include "tests/search/pattern/matching.h"

namespace tally::test {
namespace {

// Follows the definition of a tree: the places where a match can end.
class NaiveMatcher {
 public:
  using Places = std::set<size_t>;

  NaiveMatcher(const Line& line, const PatternOptions& options)
      : line_(line), options_(options) {}

  // What grep -o prints, or nothing if the line does not match.
  std::optional<std::vector<Span>> Matches(const Expr& expr) const {
    std::optional<std::vector<Span>> matches;
    for (size_t begin = 0; begin <= line_.text.size();) {
      size_t longest = begin;
      for (const size_t end : Ends(expr, begin)) {
        if (!Fits(begin, end)) continue;
        if (!matches) matches.emplace();
        longest = end;
      }
      if (longest > begin) matches->push_back({begin, longest});
      begin = std::max(longest, begin + 1);
    }
    return matches;
  }

 private:
  bool Fits(size_t begin, size_t end) const {
    if (options_.whole_lines) {
      return begin == 0 && line_.Holds(Assertion::kLineEnd, end);
    }
    return !options_.whole_words ||
           (line_.Holds(Assertion::kNoWordBefore, begin) &&
            line_.Holds(Assertion::kNoWordAfter, end));
  }

  Places Step(const Expr& expr, const Places& starts) const {
    Places ends;
    for (const size_t start : starts) ends.merge(Ends(expr, start));
    return ends;
  }

  Places LiteralEnds(std::string_view literal, size_t at) const {
    for (; !literal.empty(); literal.remove_prefix(FirstChar(literal).length)) {
      if (at == line_.text.size()) return {};
      const Utf8Char wanted = FirstChar(literal);
      const Utf8Char found = FirstChar(line_.text.substr(at));
      const bool same = wanted.stray() ? line_.text[at] == literal[0]
                        : options_.ignore_case
                            ? !found.stray() && UpperCaseOf(found.value) ==
                                                    UpperCaseOf(wanted.value)
                            : !found.stray() && found.value == wanted.value;
      if (!same) return {};
      at += wanted.stray() ? 1 : found.length;
    }
    return {at};
  }

  Places Ends(const Expr& expr, size_t at) const {
    Places here = {at};
    Places ends;
    switch (expr.kind) {
      case Expr::Kind::kLiteral:
        return LiteralEnds(expr.bytes, at);
      case Expr::Kind::kSet: {
        if (at == line_.text.size()) return {};
        const Utf8Char c = FirstChar(line_.text.substr(at));
        if (c.stray() || !expr.set.Contains(c.value)) return {};
        return {at + c.length};
      }
      case Expr::Kind::kAssertion:
        return line_.Holds(expr.assertion, at) ? here : ends;
      case Expr::Kind::kChoice:
        for (const Expr& part : expr.parts) ends.merge(Ends(part, at));
        return ends;
      case Expr::Kind::kRepeat:
        for (uint32_t count = 0; !here.empty() && count <= expr.max; ++count) {
          if (count >= expr.min) {
            std::erase_if(here,
                          [&](size_t end) { return !ends.insert(end).second; });
          }
          here = Step(expr.parts[0], here);
        }
        return ends;
      default:
        for (const Expr& part : expr.parts) here = Step(part, here);
        return here;
    }
  }

  const Line line_;
  const PatternOptions options_;
};

bool HoldsFactor(std::string_view text, const Factor& factor) {
  for (size_t start = 0; start < text.size(); ++start) {
    auto arcs = factor.ArcsFrom(Factor::kStart);
    for (const uint8_t byte : text.substr(start)) {
      const auto arc = std::ranges::find_if(arcs, [byte](Factor::Arc each) {
        return each.low <= byte && byte <= each.high;
      });
      if (arc == arcs.end()) break;
      arcs = factor.ArcsFrom(arc->to);
      if (arcs.empty()) return true;
    }
  }
  return false;
}

bool Meets(std::string_view line, const Requirement& requirement) {
  const auto met = [line](const Requirement& part) {
    return Meets(line, part);
  };
  switch (requirement.kind) {
    case Requirement::Kind::kFactor:
      return HoldsFactor(line, requirement.factor());
    case Requirement::Kind::kAll:
      return std::ranges::all_of(requirement.parts, met);
    default:
      return std::ranges::any_of(requirement.parts, met);
  }
}

void ExpectWellFormed(const Factor& factor, Factor::State state,
                      std::set<Factor::State>& seen) {
  int previous = -1;
  for (const Factor::Arc& arc : factor.ArcsFrom(state)) {
    EXPECT_TRUE(previous < arc.low && arc.low <= arc.high && arc.to > state);
    EXPECT_FALSE(arc.low <= '\n' && '\n' <= arc.high);
    previous = arc.high;
    if (seen.insert(arc.to).second) ExpectWellFormed(factor, arc.to, seen);
  }
}

void ExpectWellFormed(const Requirement& requirement) {
  for (const Requirement& part : requirement.parts) {
    EXPECT_TRUE(part.kind != requirement.kind && !part.always() &&
                !part.never());
    ExpectWellFormed(part);
  }
  for (const Factor& factor : requirement.factors) {
    EXPECT_TRUE(factor.max_length() > 0 &&
                factor.max_length() <= kMaxFactorBytes);
    std::set<Factor::State> seen;
    ExpectWellFormed(factor, Factor::kStart, seen);
  }
}

TEST(PatternProperty, PosixPatternsMatchAsTheirTreesSay) {
  int matched = 0;
  for (int seed = 0; seed < Rounds(1000); ++seed) {
    Dice dice(seed);
    const auto alphabet = static_cast<Alphabet>(dice.Below(3));
    const std::string flags = dice.Pick({"G", "E"}) + dice.Pick({"", "i"}) +
                              dice.Pick({"", "", "w", "x"});
    const PatternOptions options = OptionsOf(flags);
    const RandomPattern pattern = DrawPattern(dice, options.syntax, alphabet);
    if (pattern.back_reference) continue;
    SCOPED_TRACE("-" + flags + " " + pattern.text);
    std::vector<std::string> warnings;
    ASSERT_OK_AND_ASSIGN(const Expr expr,
                         ParsePosix(pattern.text, options, warnings));
    ASSERT_OK_AND_ASSIGN(const Matcher matcher, Compiled(flags, pattern.text));
    ExpectWellFormed(matcher.requirement());
    // A back-reference that adds nothing sends a pattern to PCRE2.
    const bool extended = options.syntax == Syntax::kExtended;
    ASSERT_OK_AND_ASSIGN(
        const Matcher backtracking,
        Compiled(flags, extended ? "()\\1(" + pattern.text + ")"
                                 : "\\(\\)\\1\\(" + pattern.text + "\\)"));

    for (int i = 0; i < 12; ++i) {
      const std::string text = RandomLine(dice, alphabet);
      const std::string line = text + dice.Pick({"\n", "\n", "\r\n"});
      const Line bare = {std::string_view(line).substr(0, line.size() - 1),
                         line.ends_with("\r\n")};
      const auto expected = NaiveMatcher(bare, options).Matches(expr);
      matched += expected.has_value();
      ASSERT_TRUE(!expected || Meets(line, matcher.requirement())) << line;
      for (const Matcher* each : {&matcher, &backtracking}) {
        if (each == &backtracking && text.size() > 12) continue;
        ASSERT_EQ(each->FindLine(line)->has_value(), expected.has_value())
            << line;
        std::vector<Span> matches;
        ASSERT_OK(each->FindMatches(line, matches));
        std::vector<Span> with_empty;
        ASSERT_OK(each->FindMatches(line, with_empty, EmptyMatches::kKeep));
        std::erase_if(with_empty, [](Span span) { return span.empty(); });
        ASSERT_EQ(with_empty, matches);
        ASSERT_TRUE(matches == expected.value_or(std::vector<Span>())) << line;
      }
    }
  }
  EXPECT_GT(matched, Rounds(1000));
}

TEST(PatternProperty, ManyPatternsMatchWhereOneOfThemDoes) {
  for (const char* flags : {"E", "Eiw"}) {
    Dice dice(1);
    std::vector<std::string> patterns = {"^-+$", "(é)-\\1"};
    for (int key = 100; key < 400; ++key) {
      patterns.push_back(dice.Pick({"", "a?", ".", "\\<"}) +
                         std::to_string(key) + dice.Pick({"é*", "s.", "$"}));
    }
    ASSERT_OK_AND_ASSIGN(const Matcher apart,
                         Matcher::Compile(patterns, OptionsOf(flags)));
    // In a group they are one pattern, but for that with a back-reference.
    const std::string joined =
        patterns[1] + "\n(" + patterns[0] + "|" +
        absl::StrJoin(patterns.begin() + 2, patterns.end(), "|") + ")";
    ASSERT_OK_AND_ASSIGN(const Matcher together, Compiled(flags, joined));
    for (int i = 0; i < Rounds(1000); ++i) {
      std::string line;
      for (int n = dice.Below(6); n > 0; --n) {
        line += dice.OneIn(3) ? std::to_string(dice.Below(500))
                              : dice.Pick({"a", "-", " ", "é", "É", "ſ", "s"});
      }
      ASSERT_EQ(*apart.FindLine(line), *together.FindLine(line)) << line;
      std::vector<Span> matches;
      std::vector<Span> expected;
      ASSERT_OK(apart.FindMatches(line, matches));
      ASSERT_OK(together.FindMatches(line, expected));
      ASSERT_TRUE(matches == expected) << line;
    }
  }
}

TEST(PatternProperty, WhatPcreMatchesMeetsTheRequirement) {
  PcreRunner runner;
  int narrowed = 0;
  for (int seed = 0; seed < Rounds(2000); ++seed) {
    Dice dice(seed);
    const std::string pattern =
        seed % 3 == 0 ? DrawPatternSoup(dice, Syntax::kPerl)
                      : DrawPattern(dice, Syntax::kPerl, Alphabet::kUtf8).text;
    const bool ignore_case = dice.OneIn(3);
    const auto code = PcreCode::Compile(
        pattern, PCRE2_UTF | (ignore_case ? PCRE2_CASELESS : 0));
    if (!code.ok()) continue;
    ASSERT_OK_AND_ASSIGN(const Matcher matcher,
                         Compiled(ignore_case ? "Pi" : "P", pattern));
    ExpectWellFormed(matcher.requirement());
    for (int i = 0; i < 20; ++i) {
      const std::string line = RandomLine(dice, Alphabet::kUtf8) + "\u212A";
      const auto found = runner.Find(*code, line, 0);
      if (!found.ok() || !*found) continue;
      narrowed += !matcher.requirement().always();
      ASSERT_TRUE(Meets(line, matcher.requirement())) << pattern << " " << line;
    }
  }
  EXPECT_GT(narrowed, Rounds(1000));
}

TEST(PatternProperty, PrefilterKernelsAgreeAtEveryPlace) {
  const Isa usual = ActiveIsa();
  for (const char* needle : {"Q", "Qz", "Qz1", "Qz1-é long"}) {
    ASSERT_OK_AND_ASSIGN(const Matcher matcher,
                         Compiled("Fi", std::string("XYZZY\n") + needle));
    const auto prefilter = Prefilter::For(matcher.requirement());
    ASSERT_TRUE(prefilter);
    for (const Isa isa : AvailableIsas()) {
      UseIsa(isa);
      for (size_t before = 0; before < 70; ++before) {
        for (size_t after = 0; after < 40; ++after) {
          std::string text = std::string(before, 'x') + needle;
          ASSERT_EQ(prefilter->Find(text + std::string(after, 'y')), before);
          text.pop_back();
          ASSERT_EQ(prefilter->Find(text + std::string(after, 'y')), text.npos);
        }
      }
    }
  }
  UseIsa(usual);
}

TEST(PatternProperty, LiteralSetFindsEveryOccurrence) {
  // The larger set has more states than get a table.
  for (const int count : {5, 6000}) {
    Dice dice(count);
    const auto draw = [&](int length) {
      std::string text;
      while (length-- > 0) text += dice.Pick({"a", "b"});
      return text;
    };
    std::set<std::string> literals;
    for (int byte = 11; byte < 256; ++byte) {
      literals.insert(std::string(8, static_cast<char>(byte)));
    }
    for (int i = 0; i < count; ++i) literals.insert(draw(1 + dice.Below(24)));
    const LiteralSet set(std::vector(literals.begin(), literals.end()), false);
    const std::string text = draw(3000);
    std::set<std::pair<size_t, size_t>> expected;
    for (size_t begin = 0; begin < text.size(); ++begin) {
      for (size_t end = begin; end <= std::min(begin + 24, text.size());
           ++end) {
        if (literals.contains(text.substr(begin, end - begin))) {
          expected.emplace(begin, end);
        }
      }
    }
    std::set<std::pair<size_t, size_t>> found;
    set.ForEach(text, [&](size_t begin, size_t end) {
      return found.emplace(begin, end).second;
    });
    EXPECT_TRUE(found == expected);
  }
}

TEST(PatternProperty, CaseVariantsAreAllTheCharsWithOneCapital) {
  ASSERT_OK(LoadUnicode());
  for (char32_t c = 0; c <= kMaxCodePoint; ++c) {
    if (UpperCaseOf(c) == c) continue;
    ASSERT_EQ(UpperCaseOf(UpperCaseOf(c)), UpperCaseOf(c)) << uint32_t{c};
    ASSERT_EQ(std::ranges::count(CaseVariants(UpperCaseOf(c)), c), 1)
        << uint32_t{c};
  }
}

}  // namespace
}  // namespace tally::test
