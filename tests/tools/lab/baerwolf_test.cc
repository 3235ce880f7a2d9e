#include <algorithm>
#include <set>

#include "tests/tools/lab/support.h"
#include "tools/papers/baerwolf/combination.h"

namespace tally::lab {
namespace {

mpz_class RankTermByTerm(const std::vector<uint32_t>& positions) {
  mpz_class rank;
  for (size_t i = 0; i < positions.size(); ++i) {
    rank += Binomial(positions[i], positions.size() - i);
  }
  return rank;
}

// Stretches that are empty, full, sparse or dense. After an empty or a full one
// the rank lies right at a boundary, where a guess from its leading bits fails.
std::vector<uint32_t> PatchyPositions(std::mt19937& random, uint32_t size) {
  constexpr uint32_t kPerThousand[] = {0, 5, 100, 500, 990, 1000};
  std::vector<uint32_t> positions;
  uint32_t density = kPerThousand[random() % 6];
  for (uint32_t position = size; position-- > 0;) {
    if (random() % 500 == 0) density = kPerThousand[random() % 6];
    if (random() % 1000 < density) positions.push_back(position);
  }
  return positions;
}

TEST(Combination, AgreesWithAlgorithm1AndComesBack) {
  std::mt19937 random(1);
  for (int round = 0; round < 200; ++round) {
    const uint32_t size = random() % (round < 100 ? 40 : 4000);
    const std::vector<uint32_t> positions = PatchyPositions(random, size);
    const auto count = static_cast<uint32_t>(positions.size());
    const Combinations all = {size, count, Binomial(size, count)};
    const mpz_class rank = RankCombination(all, positions);
    ASSERT_TRUE(rank == RankTermByTerm(positions)) << round;
    ASSERT_TRUE(UnrankCombination(all, rank) == positions) << round;
  }
}

TEST(Combination, BurstsBetweenLongGaps) {
  std::mt19937 random(2);
  std::vector<uint32_t> positions;
  for (uint32_t position = 400'000; position-- > 0;) {
    if (position % 40'000 < 1000 && random() % 4 == 0) {
      positions.push_back(position);
    }
  }
  const auto count = static_cast<uint32_t>(positions.size());
  const Combinations all = {400'000, count, Binomial(400'000, count)};
  EXPECT_TRUE(UnrankCombination(all, RankCombination(all, positions)) ==
              positions);
}

TEST(Combination, AFewPositionsAmongABillion) {
  const std::vector<uint32_t> positions = {1'073'741'823, 536'870'912, 7, 0};
  const Combinations all = {1 << 30, 4, Binomial(1 << 30, 4)};
  EXPECT_TRUE(UnrankCombination(all, RankTermByTerm(positions)) == positions);
}

TEST(Multinomial, NumbersAllArrangementsWithoutAGap) {
  std::string word = "aabbbcd";
  std::set<double> ranks;
  do {
    ranks.insert(MeasuredNumber("multinomial", word, "rank"));
    ASSERT_TRUE(RoundTrips("multinomial", word));
  } while (std::next_permutation(word.begin(), word.end()));
  EXPECT_EQ(ranks.size(), 420);
  EXPECT_EQ(*ranks.rbegin(), 419);
}

}  // namespace
}  // namespace tally::lab
