// --json-string prints what an expression that lists the spellings would.

#include <gtest/gtest.h>

#include <string>
#include <utility>
#include <vector>

#include "tests/common/rounds.h"
#include "tests/common/spellings.h"
#include "tests/search/grep/searching.h"

namespace tally::test {
namespace {

std::string ExpressionOfSpellings(const TestString& string, bool ignore_case) {
  std::string expression;
  for (const size_t c : string) {
    char separator = '(';
    for (const std::string& spelling : AllSpellings(c, ignore_case, true)) {
      expression += std::exchange(separator, '|');
      for (const char byte : spelling)
        expression.append(byte == '\\' ? 2 : 1, byte);
    }
    expression += ')';
  }
  return expression;
}

TEST(JsonStringSearch, EqualsAScanForEverySpelling) {
  for (int seed = 0; seed < Rounds(30); ++seed) {
    SpelledArchive source(seed);
    std::mt19937& random = source.random();
    const PatternOptions fixed = {.syntax = Syntax::kFixed,
                                  .ignore_case = random() % 2 == 0,
                                  .whole_words = random() % 5 == 0,
                                  .whole_lines = random() % 9 == 0,
                                  .json_string = true};
    std::vector<std::string> patterns;
    std::vector<std::string> expressions;
    for (int i = 0; i <= seed % 3; ++i) {
      TestString string = source.SomeString(5);
      std::erase_if(string, [](size_t c) { return Typed({c}) == "\n"; });
      patterns.push_back(Typed(string));
      expressions.push_back(ExpressionOfSpellings(string, fixed.ignore_case));
    }
    const Matcher spelled = Matcher::Compile(patterns, fixed).value();
    const Matcher listed =
        Matcher::Compile(expressions, {.syntax = Syntax::kExtended,
                                       .whole_words = fixed.whole_words,
                                       .whole_lines = fixed.whole_lines})
            .value();
    SearchOptions options;
    options.lines.binary_files = BinaryFiles::kText;
    options.print = {.line_numbers = true, .only_matching = seed % 2 == 0};
    options.sort_by_path = true;
    const std::string expected =
        SearchFiles(source.files(), source.archive(), listed, options).out;
    for (const SearchMethod method :
         {SearchMethod::kCoded, SearchMethod::kScan}) {
      options.method = method;
      ASSERT_EQ(SearchArchive(source.archive(), spelled, options).out, expected)
          << "seed " << seed << testing::PrintToString(patterns);
    }
  }
}

}  // namespace
}  // namespace tally::test
