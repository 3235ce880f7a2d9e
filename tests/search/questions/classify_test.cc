#include "lib/search/questions/classify.h"

#include <gtest/gtest.h>

#include <cmath>

#include "tests/common/status.h"
#include "tests/search/questions/cases.h"

namespace tally::test {
namespace {

double Occurrences(const Files& files, const std::string& string) {
  double count = 0;
  for (const auto& [path, text] : files) {
    for (size_t at = text.find(string); at < text.size();
         at = text.find(string, at + 1)) {
      ++count;
    }
  }
  return count;
}

// The formula in docs/questions.md.
double CostByScanning(const Files& files, const std::string& text,
                      size_t order) {
  double bits = 0;
  for (size_t at = 0; at < text.size(); ++at) {
    double probability = 1.0 / 256;
    for (size_t length = 0; length <= std::min(at, order); ++length) {
      const std::string context = text.substr(at - length, length);
      const double seen = Occurrences(files, context);
      if (seen == 0) break;
      const double weight = 2 * std::cbrt(seen);
      probability =
          (Occurrences(files, context + text[at]) + weight * probability) /
          (seen + weight);
    }
    bits -= std::log2(probability);
  }
  return bits;
}

TEST(Classify, CostEqualsAScan) {
  ForRandomArchives(21, [](const QueryCase& c) {
    const std::string text = c.SomeString(30) + "z" + c.SomeString(9);
    const uint32_t order = c.random() % 7;
    Resources resources = c.resources;
    if (c.random() % 2) resources.memory = 20'000;  // Makes several blocks.
    ASSERT_OK_AND_ASSIGN(const auto scores,
                         ScoreClasses(c.archives(), text, order, resources));
    ASSERT_NEAR(scores[0].bits_per_byte * text.size(),
                CostByScanning(c.files, text, order), 1e-6);
  });
}

TEST(Classify, AnEmptyArchiveChargesEightBitsAByte) {
  const auto empty = Recipe().Commit().Open();
  EXPECT_DOUBLE_EQ(
      ScoreClasses(ListOfOne(*empty), "abc", 3, {})->at(0).bits_per_byte, 8);
}

}  // namespace
}  // namespace tally::test
