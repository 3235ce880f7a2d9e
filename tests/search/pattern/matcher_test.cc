#include "lib/search/pattern/matcher.h"

#include <gtest/gtest.h>

#include <thread>

#include "tests/common/status.h"
#include "tests/search/pattern/matching.h"

namespace tally::test {
namespace {

// The line with its matches in braces, "no", or an error's message.
std::string Marked(std::string_view flags, const std::string& pattern,
                   std::string line) {
  const absl::StatusOr<Matcher> matcher = Compiled(flags, pattern);
  if (!matcher.ok()) return std::string(MessageOf(matcher.status()));
  const absl::StatusOr<std::optional<Span>> found = matcher->FindLine(line);
  if (!found.ok()) return std::string(MessageOf(found.status()));
  if (!*found) return "no";
  std::vector<Span> matches;
  const absl::Status status = matcher->FindMatches(line, matches);
  if (!status.ok()) return std::string(MessageOf(status));
  for (auto match = matches.rbegin(); match != matches.rend(); ++match) {
    line.insert(match->end, "}").insert(match->begin, "{");
  }
  return line;
}

struct Example {
  const char* flags;
  std::string pattern;
  std::string line;
  std::string expected;
};

void ExpectExamples(const std::vector<Example>& examples) {
  for (const auto& [flags, pattern, line, expected] : examples) {
    EXPECT_EQ(Marked(flags, pattern, line), expected)
        << "-" << flags << " " << pattern.substr(0, 80);
  }
}

std::string Times(size_t count, std::string_view text) {
  std::string repeated;
  while (count-- > 0) repeated += text;
  return repeated;
}

TEST(Matcher, FindsALeadingDotStarAfterAStrayByte) {
  ExpectExamples({
      {"P", ".*[^a-c]", "\xff\xfeg-", "\xff\xfe{g-}"},
      {"P", ".*?X", "ab\xffyX", "ab\xff{yX}"},
  });
}

TEST(Matcher, TakesTheLeftmostThenTheLongest) {
  ExpectExamples({
      {"E", "a|ab|abc", "xabcab", "x{abc}{ab}"},
      {"E", "(a|ab)(c|bcd)", "abcd", "{abcd}"},
      {"F", "bcd\nab\nabc\nd", "abcd", "{abc}{d}"},
      {"E", "(a|ab)\\1*", "ababa", "{abab}{a}"},
      {"P", "a|ab", "ab", "{a}b"},
      {"P", "a\nab", "ab", "{ab}"},
      {"", "x*", "axxb", "a{xx}b"},
      {"i", "todo\\|to.do", "To-Do TODO", "{To-Do} {TODO}"},
  });
}

TEST(Matcher, ReadsOperatorsByTheirPlace) {
  ExpectExamples({
      {"", "*a", "*a a", "{*a} a"},
      {"", "\\(*a\\)", "*a a", "{*a} a"},
      {"", "^*", "**", "{*}*"},
      {"", "a^b$c", "a^b$c", "{a^b$c}"},
      {"", "x\\|^a\\|b$\\|y", "aabb", "{a}ab{b}"},
      {"", "a\\{,2\\}b", "aaab", "a{aab}"},
      {"", "a+?|(", "a+?|(", "{a+?|(}"},
      {"E", "*a", "*a", "*{a}"},
      {"E", "a{1", "a{1", "{a{1}"},
      {"E", "a)", "a)", "{a)}"},
      {"E", "a^b", "a^b", "no"},
      {"", "[]a-]*", "x]-a", "x{]-a}"},
      {"", "[\\n]", "n\\", "{n}{\\}"},
  });
  ASSERT_OK_AND_ASSIGN(const Matcher odd, Compiled("E", "a|+b"));
  ASSERT_EQ(odd.warnings().size(), 1);
  EXPECT_EQ(odd.warnings()[0], "+ at start of expression");
}

TEST(Matcher, RefusesInGrepsWords) {
  ExpectExamples({
      {"E", "(a", "", "Unmatched ( or \\("},
      {"", "a\\)", "", "Unmatched ) or \\)"},
      {"", "a\\{1", "", "Unmatched \\{"},
      {"E", "a{2,1}", "", "Invalid content of \\{\\}"},
      {"", "a\\", "", "Trailing backslash"},
      {"E", "(a)|\\1", "", "Invalid back reference"},
      {"", "[a", "", "Unmatched [, [^, [:, [., or [="},
      {"", "[b-a]", "", "Invalid range end"},
      {"", "[[:word:]]", "", "Invalid character class name"},
      {"", "[[.ab.]]", "", "Invalid collation character"},
      {"", "[:space:]", "",
       "character class syntax is [[:space:]], not [:space:]"},
      {"P", "(a", "", "missing closing parenthesis"},
      {"Pw", "a)(b", "", "unmatched closing parenthesis"},
  });
}

TEST(Matcher, RefusesWhatIsTooBig) {
  const std::string too_big = "Regular expression too big";
  ExpectExamples({
      {"E", "a{32768}", "", too_big},
      {"E", "((a{999}){999}){999}", "", too_big},
      {"E", Times(100'000, "("), "", too_big},
      {"E", "[" + Times(100'000, "a") + "]", "", too_big},
      {"E", "a" + Times(100'000, "*"), "", too_big},
      {"F", std::string(kMaxPatternBytes + 1, 'a'), "",
       "the patterns are larger than 16 MiB"},
  });
}

TEST(Matcher, CountsPastAThousand) {
  const std::string as(2500, 'a');
  ExpectExamples({
      {"Ex", "a{2500}", as, "{" + as + "}"},
      {"Ex", "a{2501,}", as, "no"},
      {"Ex", "a{1,2499}", as, "no"},
      {"Ex", "(a{50}){50}", as, "{" + as + "}"},
      {"Ex", "(a{50}){49}", as, "no"},
  });
}

TEST(Matcher, KnowsLettersBeyondAscii) {
  ExpectExamples({
      {"i", "É", "é É e", "{é} {É} e"},
      {"i", "σ", "σςΣ", "{σ}{ς}{Σ}"},
      {"i", "σ\\+", "σςΣ", "{σςΣ}"},
      {"i", "is", "ıſ İs", "{ıſ} İs"},
      {"iE", "(é|s)\\1", "éÉ ſS", "{éÉ} {ſS}"},
      {"", "\\w\\+", "été×中", "{été}×{中}"},
      {"", "[[:upper:]]", "éÉ", "é{É}"},
      {"", "[а-я]\\+", "Привет", "П{ривет}"},
      {"", "\\<t", "été t", "été {t}"},
      {"", "é\\b", "été", "ét{é}"},
      {"", "\\B", "é", "no"},
      {"w", "t", "été ×t", "été ×{t}"},
      {"w", "t\\+", "été ×t", "été ×{t}"},
      {"x", ".", "😀", "{😀}"},
  });
}

TEST(Matcher, MatchesAStrayByteOnlyWithItself) {
  ExpectExamples({
      {"", "a.z", "a\xE9z", "no"},
      {"", "a[^x]z", "a\xE9z", "no"},
      {"", "\xE9z*", "a\xE9z", "a{\xE9z}"},
      {"i", "\xE9Z", "a\xE9z", "a{\xE9z}"},
      {"F", "\xA9", "é", "\xC3{\xA9}"},
      {"w", "a", "a\xE9", "{a}\xE9"},
      {"", "a\\>", "a\xE9", "no"},
      {"P", "z", "\xE9z", "\xE9{z}"},
  });
}

TEST(Matcher, EndsALineBeforeCrLf) {
  for (const std::string syntax : {"G", "E", "P"}) {
    const std::string raw = syntax + "U";
    const std::string whole = syntax + "x";
    ExpectExamples({
        {syntax.c_str(), "a$", "aa\r\n", "a{a}\r\n"},
        {syntax.c_str(), "^$", "\r\n", "\r\n"},
        {syntax.c_str(), "\r$", "a\r\n", "a{\r}\n"},
        {syntax.c_str(), "[$]$", "$\r\n", "{$}\r\n"},
        {syntax.c_str(), "[[:digit:]$]$", "(1\r\n", "({1}\r\n"},
        {syntax.c_str(), "a$", "a\r", "no"},
        {syntax.c_str(), "a$", "a\r\r\n", "no"},
        {whole.c_str(), "ab", "ab\r\n", "{ab}\r\n"},
        {whole.c_str(), "ab*$", "ab\r\n", "{ab}\r\n"},
        {raw.c_str(), "a$", "a\r\n", "no"},
    });
  }
}

TEST(Matcher, AvoidsFaultsOfRe2) {
  ExpectExamples({
      {"E", "x(a|[aA])", "xA", "{xA}"},
      {"E", "éa+|éb+", "x\néb", "x\n{éb}"},
  });
}

TEST(Matcher, AvoidsFaultsOfPcre) {
  for (const std::string negation :
       {"[^ς]", "[^k]", "[^S]", "[^\\x6b]", "[^k-k]", "[\\E^\\Qk\\E]"}) {
    ExpectExamples({
        {"Pi", negation + "{1}", "\xFE\xFF", "no"},
        {"P", "(?i)a" + negation, "a\xFF", "no"},
        {"Pi", negation + "+", "a\xFFxé", "{a}\xFF{xé}"},
        {"Pi", negation + "*x", "a\xFFx", "a\xFF{x}"},
        {"Pix", negation + "+", "a\xFFxyz\r\n", "no"},
    });
  }
  ExpectExamples({
      {"Pi", "[^ς]", "σςΣx", "σςΣ{x}"},
      {"P", "\\p{Xuc}", "\xFFxé", "\xFFx{é}"},
      {"P", "\\P{^x_uc}", "\xFF", "no"},
      {"P", "\\D\\S\\W", "é中×", "{é中×}"},
      // The interpreter is wrong on these.
      {"P", "\\S\\z", "a\xFF ", "no"},
      {"P", "^\\S*", "\x80", "\x80"},
  });
}

TEST(Matcher, KeepsTheMeaningOfWhatItRewritesForPcre) {
  ExpectExamples({
      {"P", "[^\\t-]+", "a-b", "{a}-{b}"},
      {"P", "[^\\t-\\E]+", "a-b", "{a}-{b}"},
      {"P", "[^]a]+", "a]b", "a]{b}"},
      {"P", "[^\\E]a]+", "a]b", "a]{b}"},
      {"P", "[^\\S]", "a b", "a{ }b"},
      {"P", "\\\\S", "\\S", "{\\S}"},
      {"P", "\\Q\\S[^k]\\E", "\\S[^k]", "{\\S[^k]}"},
      {"P", Times(3000, "\\S"), Times(3000, "é"), "{" + Times(3000, "é") + "}"},
  });
}

TEST(Matcher, IsRightWhereGrepIsNot) {
  ExpectExamples({
      {"wx", "a*", "aa\n", "{aa}\n"},
      {"P", "\\W", "é", "{é}"},
      {"P", "^", "\x80", "\x80"},
      {"w", "", "a×b", "no"},
      {"Ew", "(-a)?", "-ab", "-ab"},
      {"Fw", "ab\n ", "ab  c", "{ab}  c"},
      {"E", "(\\>c?){0,2}b", " b", " {b}"},
      {"E", "((A?)\\2+){2}b\\1", "b", "{b}"},
      {"Ex", "($|.)\\S?\\1a", "Éa", "no"},
      {"E", "a((c*)\\2*)\\2?", "a", "{a}"},
      {"E", ".?\\>\n^.a()b", "[-", "no"},
      {"i", "a", "ſa \xE9", "ſ{a} \xE9"},
  });
}

TEST(Matcher, FailsRatherThanMissesPastItsLimit) {
  const std::string line = Times(60, "a") + "-b";
  const std::string message = "exceeded PCRE's backtracking limit";
  ExpectExamples({
      {"P", "^(a|aa)+b", line + "ab", message},
      {"E", "^(a|aa)+\\1b", line, message},
      {"E", "^(a|aa)+b", line, "no"},
  });
}

TEST(Matcher, MatchesNothingWithoutPatterns) {
  for (const char* flags : {"G", "F", "P"}) {
    ASSERT_OK_AND_ASSIGN(const Matcher none,
                         Matcher::Compile({}, OptionsOf(flags)));
    EXPECT_TRUE(none.requirement().never());
    EXPECT_EQ(*none.FindLine("a\n\n"), std::nullopt);
  }
  EXPECT_EQ(Marked("", "", ""), "no");
  EXPECT_EQ(Marked("", "^$", "a\n"), "no");
}

TEST(Matcher, ServesThreadsAtOnce) {
  ASSERT_OK_AND_ASSIGN(const Matcher matcher, Compiled("E", "\\<(é+) \\1\\>"));
  std::vector<std::jthread> threads;
  for (size_t id = 1; id <= 4; ++id) {
    threads.emplace_back([&matcher, id] {
      const std::string misses = Times(id, "é éé\n");
      for (int i = 0; i < 500; ++i) {
        ASSERT_EQ(*matcher.FindLine(misses + "é é"),
                  Span({misses.size(), misses.size() + 5}));
      }
    });
  }
}

TEST(Matcher, KeepsEmptyMatchesInEverySyntaxIfAsked) {
  for (const char* flags : {"E", "Ei", "P"}) {
    std::vector<Span> matches;
    ASSERT_OK(Compiled(flags, "b*")
                  ->FindMatches("abbc\n", matches, EmptyMatches::kKeep));
    EXPECT_EQ(matches, (std::vector<Span>{{0, 0}, {1, 3}, {4, 4}})) << flags;
  }
}

TEST(Matcher, CostsMoreWithEachPerlPattern) {
  std::string many = "\\w+";
  for (int i = 0; i < 500; ++i) many += "\n\\w{" + std::to_string(i) + "}";
  EXPECT_GT(Compiled("P", many)->CostPerByte(),
            400 * Compiled("P", "\\w+")->CostPerByte());
  // The prefilter skips most text, but none of the index's candidates.
  const Matcher rare = *Compiled("P", "xyzzy\\w+");
  EXPECT_LT(10 * rare.CostPerByte(), rare.CostPerCandidateByte());
}

}  // namespace
}  // namespace tally::test
