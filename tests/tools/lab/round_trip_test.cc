#include <cstdlib>
#include <filesystem>
#include <numeric>

#include "lib/support/base/parallel.h"
#include "tests/common/scratch.h"
#include "tests/tools/lab/support.h"

namespace tally::lab {
namespace {

std::vector<std::string> EdgeTexts() {
  std::string all(256, '\0');
  std::iota(all.begin(), all.end(), 0);
  return {"",
          "x",
          std::string(1, '\0'),
          std::string(1000, '\xff'),
          std::string(999, 'a') + "b",
          "ab",
          "abcabcabcabc",
          all,
          all + std::string(all.rbegin(), all.rend()) + all};
}

TEST(RoundTrip, EveryCoderOnEdgeTexts) {
  for (const std::string& method : GeneralCoders()) {
    for (const std::string& text : EdgeTexts()) {
      EXPECT_TRUE(RoundTrips(method, text));
    }
  }
}

TEST(RoundTrip, EveryCoderOnRandomTexts) {
  std::mt19937 random(1);
  for (int round = 0; round < 40; ++round) {
    const std::string text = RandomText(random, round < 20 ? 12 : 600);
    for (const std::string& method : GeneralCoders()) {
      ASSERT_TRUE(RoundTrips(method, text));
    }
  }
}

TEST(RoundTrip, TheEndsOfEachRange) {
  std::mt19937 random(2);
  std::vector<std::string> texts = EdgeTexts();
  texts.push_back(RandomText(random, 3000));
  for (const char* method : {"decrementing-huffman-order0",
                             "decrementing-huffman-order7",
                             "decrementing-huffman-back1,3,3,300",
                             "decrementing-huffman-back16777216",
                             "lossy-trie-drop7",
                             "eah9",
                             "eah1024",
                             "eah1-parallel",
                             "eah1024-online",
                             "shan1-k1",
                             "shan64-k1073741824",
                             "shan3-any-k",
                             "typical1-e0",
                             "typical2-e3000",
                             "multisets1-e0",
                             "multisets2-e100",
                             "laplace-order16",
                             "bias65536-order0",
                             "ppm-order0",
                             "ppm-order16",
                             "mix-order16"}) {
    for (const std::string& text : texts) EXPECT_TRUE(RoundTrips(method, text));
  }
}

// Every coder on every file takes minutes, so by default the files are the
// small ones. TALLY_LAB_FULL=1 takes all; TALLY_LAB_FULL=NAME, that file alone.
TEST(RoundTrip, EveryCoderOnTheCorpora) {
  const char* setting = std::getenv("TALLY_LAB_FULL");
  const std::string full = setting ? setting : "";
  std::vector<std::string> texts;
  for (const char* corpus : {"corpora/calgary", "corpora/canterbury"}) {
    const auto folder = test::SharedPath(corpus);
    if (!folder) GTEST_SKIP() << "shared/" << corpus << " is absent";
    for (const auto& file : std::filesystem::directory_iterator(*folder)) {
      if (full.empty() ? file.file_size() < (kSanitized ? 12'000 : 39'000)
                       : full == "1" || full == file.path().filename()) {
        texts.push_back(test::ReadFile(file.path()));
      }
    }
  }
  ASSERT_FALSE(texts.empty());
  const std::vector<std::string> methods = GeneralCoders();
  EXPECT_OK(ParallelFor(methods.size(), Resources::Cores(), [&](size_t i) {
    for (const std::string& text : texts) {
      EXPECT_TRUE(RoundTrips(methods[i], text));
    }
    return absl::OkStatus();
  }));
}

}  // namespace
}  // namespace tally::lab
