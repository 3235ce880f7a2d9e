#include <algorithm>

#include "tests/tools/lab/support.h"
#include "tools/papers/acri/multisets.h"

namespace tally::lab {
namespace {

TEST(Shan, RoundTripsAtEveryBlockSize) {
  std::mt19937 random(1);
  for (int bits = 1; bits <= 64; ++bits) {
    for (const char* variant : {"", "-best-k", "-any-k", "-k3"}) {
      ASSERT_TRUE(RoundTrips("shan" + std::to_string(bits) + variant,
                             RandomText(random, 200)));
    }
  }
}

TEST(Shan, ATypicalSetOf65536Blocks) {
  std::string text;
  for (int i = 0; i < 70'000; ++i)
    text += {static_cast<char>(i), static_cast<char>(i >> 8),
             static_cast<char>(i >> 16)};
  EXPECT_EQ(Measured("shan24-k65536", text, "typical_count"), "65536");
  EXPECT_TRUE(RoundTrips("shan24-k65536", text));
}

TEST(Shan, OneOrTwoDistinctBlocksAreAllTypical) {
  EXPECT_EQ(Measured("shan16", "abababab", "typical_count"), "1");
  EXPECT_EQ(Measured("shan16", "abcdabcd", "typical_count"), "2");
}

TEST(Shan, AWiderChoiceOfKIsNeverWorse) {
  std::mt19937 random(2);
  for (int round = 0; round < 50; ++round) {
    const std::string text = RandomText(random, 2000);
    const double best = MeasuredNumber("shan16-best-k", text, "bits");
    EXPECT_LE(best, MeasuredNumber("shan16", text, "bits"));
    EXPECT_LE(MeasuredNumber("shan16-any-k", text, "bits"), best);
  }
}

TEST(Multisets, ClassesPartitionAllSequences) {
  int classes = 0;
  uint64_t sequences = 0;
  Letters multiset(3);
  do {
    ++classes;
    uint64_t place = 0;
    Letters sequence = multiset;
    do {
      EXPECT_EQ(PlaceInClass(sequence, multiset), place);
      EXPECT_EQ(SequenceAt(place++, multiset), sequence);
    } while (std::next_permutation(sequence.begin(), sequence.end()));
    EXPECT_EQ(ClassSize(multiset), place);
    sequences += place;
  } while (NextMultiset(multiset, 4));
  EXPECT_EQ(classes, 20);
  EXPECT_EQ(sequences, 4 * 4 * 4);
}

// Ones with probability 0.6, as in the exercise that Appendix B starts from.
std::string BiasedCoinFlips() {
  std::string flips = std::string(3000, '1') + std::string(2000, '0');
  std::shuffle(flips.begin(), flips.end(), std::mt19937(3));
  return flips;
}

TEST(TypicalSet, HoldsTheSequencesNearTheEntropy) {
  // Those of 25 flips with 11 to 19 ones.
  const std::string flips = BiasedCoinFlips();
  EXPECT_EQ(Measured("typical25-e10", flips, "typical_count"), "26366510");
  EXPECT_EQ(Measured("typical25-e10", flips, "typical_probability"),
            "0.936246");
  EXPECT_TRUE(RoundTrips("typical25-e10", flips));
  EXPECT_TRUE(RoundTrips("typical56-e5", flips));
}

TEST(TypicalSet, TheLikeliestClassesReachTheirProbability) {
  // Those with 12 ones or more.
  const std::string flips = BiasedCoinFlips();
  EXPECT_EQ(Measured("multisets25-e10", flips, "typical_classes"), "14");
  EXPECT_GE(MeasuredNumber("multisets25-e10", flips, "typical_probability"),
            0.9);
  EXPECT_TRUE(RoundTrips("multisets25-e10", flips));
}

TEST(TypicalSet, TooManyClassesAreRefused) {
  EXPECT_TRUE(absl::IsInvalidArgument(
      EncodeFile(*FindMethod("typical20-e10"), "abcdefghijklmnopqrstuvwxyz")
          .status()));
}

}  // namespace
}  // namespace tally::lab
