#include "tests/common/scratch.h"
#include "tests/tools/lab/support.h"
#include "tools/papers/camzip/bit_error.h"
#include "tools/papers/core/prefix_code.h"

namespace tally::lab {
namespace {

TEST(CodeTree, ConvertsAsInTheHandout) {
  const std::vector<int> tree = {-1, 0, 1, 1, 0};
  const CodeTable table = CodeTree::TableOfParents(tree).value();
  EXPECT_EQ(table[0].word.Digits(), "00");
  EXPECT_EQ(table[1].word.Digits(), "01");
  EXPECT_EQ(table[2].word.Digits(), "1");
  EXPECT_EQ(CodeTree::FromTable(table)->Parents(), tree);
  EXPECT_EQ(CodeTree::FromTable(
                CodeTree::TableOfParents(std::vector{3, 3, 4, 4, -1}).value())
                ->Parents(),
            tree);
}

TEST(CodeTree, RefusesWhatIsNoBinaryTree) {
  for (const std::vector<int>& parents : std::vector<std::vector<int>>{
           {}, {0}, {-1, -1}, {-1, 2}, {-1, -2}, {-1, 0, 0, 0}, {-1, 2, 1}}) {
    EXPECT_FALSE(CodeTree::TableOfParents(parents).ok());
  }
}

TEST(CamZip, TheStaticCodersKeepTheirPlacesAboveTheEntropy) {
  std::mt19937 random(1);
  for (int round = 0; round < 100; ++round) {
    const std::string text = RandomText(random, 500);
    const double entropy = MeasuredNumber("entropy", text, "total_bits");
    const double huffman = MeasuredNumber("huffman", text, "bits");
    const double shannon = MeasuredNumber("shannon-fano", text, "bits");
    EXPECT_LE(MeasuredNumber("multinomial", text, "bits"), entropy + 1);
    EXPECT_NEAR(MeasuredNumber("arithmetic", text, "bits"), entropy + 1, 1.1);
    EXPECT_LE(entropy, huffman);
    EXPECT_LE(huffman, shannon);
    EXPECT_LE(shannon, entropy + text.size());
    EXPECT_EQ(MeasuredNumber("shannon-fano-tree", text, "bits"), shannon);
  }
}

TEST(CamZip, BiasedModelsWriteTheirIdealLength) {
  std::mt19937 random(2);
  for (int round = 0; round < 20; ++round) {
    const std::string text = RandomText(random, 1000);
    for (const char* method :
         {"laplace-order0", "laplace-order3", "bias50-order1"}) {
      EXPECT_NEAR(MeasuredNumber(method, text, "bits"),
                  MeasuredNumber(method, text, "ideal_bits") + 1, 1.1);
    }
  }
}

class Hamlet : public testing::Test {
 protected:
  void SetUp() override {
    const auto path = test::SharedPath("corpora/hamlet.txt");
    if (!path) GTEST_SKIP() << "shared/corpora/hamlet.txt is absent";
    text_ = test::ReadFile(*path).substr(0, 30'000);
  }

  double BitsOf(std::string_view method) const {
    return MeasuredNumber(method, text_, "bits");
  }

  absl::StatusOr<BitError> Flip(std::string_view method, uint64_t bit) const {
    return FlipOneBit(*FindMethod(method)->method->coder(), text_, bit);
  }

  std::string text_;
};

TEST_F(Hamlet, BetterModelsWriteLess) {
  EXPECT_NEAR(BitsOf("adaptive-huffman"), BitsOf("huffman"), 1000);
  EXPECT_NEAR(BitsOf("adaptive-huffman"), BitsOf("adaptive-huffman-rebuild"),
              100);
  EXPECT_LT(BitsOf("escape-order2"), BitsOf("laplace-order2"));
  EXPECT_LT(BitsOf("mix-order3"), BitsOf("escape-order2"));
  EXPECT_LT(BitsOf("ppm-order3"), BitsOf("escape-order2"));
}

TEST_F(Hamlet, APlainFloatIntervalIsSoonEmpty) {
  EXPECT_LT(MeasuredNumber("arithmetic-float", text_, "empty_after"), 20);
}

TEST_F(Hamlet, HuffmanRecoversFromAFlippedBitAndArithmeticDoesNot) {
  ASSERT_OK_AND_ASSIGN(const BitError huffman, Flip("huffman", 400));
  EXPECT_TRUE(huffman.recovered);
  EXPECT_GT(huffman.lost, 0);
  EXPECT_LT(huffman.lost, 50);
  ASSERT_OK_AND_ASSIGN(const BitError arithmetic, Flip("arithmetic", 399));
  EXPECT_FALSE(arithmetic.recovered);
  EXPECT_EQ(arithmetic.intact + arithmetic.lost, text_.size());
  EXPECT_TRUE(absl::IsOutOfRange(Flip("huffman", 1'000'000).status()));
}

}  // namespace
}  // namespace tally::lab
