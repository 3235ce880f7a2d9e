#include <gtest/gtest.h>

#include <random>

#include "tests/search/grep/searching.h"

namespace tally::test {
namespace {

// Large enough for several rounds of parts, with matches alone and in runs.
std::string LinesOfDigits(uint32_t seed) {
  std::mt19937 random(seed);
  std::string text =
      "\xef\xbb\xbf"
      "1 first\n";
  while (text.size() < 2'500'000) {
    const char digit = static_cast<char>('0' + random() % 10);
    for (uint32_t lines = 1 + random() % 3; lines > 0; --lines) {
      text.append(1 + random() % 3000, digit);
      text += random() % 9 == 0 ? "\r\n" : "\n";
    }
  }
  return text + "2 without a newline";
}

TEST(ParallelMatch, PrintsWhatOneThreadDoes) {
  const Files files = {{"digits", LinesOfDigits(1)}};
  const auto archive =
      Recipe(WriteOptions()).Stored("digits", files.at("digits")).Open();
  // It has no literal to be found by.
  const Matcher matcher = MatcherFor("^[^3-9]");
  ASSERT_GE(matcher.CostPerByte(), 1);
  for (const LineOptions& lines : {LineOptions(), LineOptions{.invert = true},
                                   LineOptions{.report = Report::kCount},
                                   LineOptions{.before = 2, .after = 1}}) {
    SearchOptions options = {
        .lines = lines,
        .print = PrintOptions{.line_numbers = true, .byte_offsets = true}};
    options.resources.threads = 3;
    const Searched found = SearchArchive(*archive, matcher, options);
    EXPECT_FALSE(found.out.empty());
    EXPECT_TRUE(found.out ==
                SearchFiles(files, *archive, matcher, options).out);
  }
}

}  // namespace
}  // namespace tally::test
