#include <cmath>
#include <map>
#include <set>

#include "tests/tools/lab/support.h"
#include "tools/papers/core/arithmetic.h"
#include "tools/papers/core/huffman.h"

namespace tally::lab {
namespace {

TEST(Bits, ReadBackAtEveryWidthAndAlignment) {
  std::mt19937_64 random(1);
  std::vector<std::pair<uint64_t, int>> fields;
  BitWriter out;
  for (int i = 0; i < 2000; ++i) {
    const int width = static_cast<int>(random() % 65);
    fields.emplace_back(width == 0 ? 0 : random() >> (64 - width), width);
    BitWriter one;
    one.Write(fields.back().first, width);
    out.Append(one);
  }
  const std::string bytes = out.Bytes();
  BitReader in(bytes, out.size());
  for (const auto& [value, width] : fields) ASSERT_EQ(in.Read(width), value);
  EXPECT_TRUE(in.ok());
  EXPECT_EQ(in.Read(64), 0);
  EXPECT_FALSE(in.ok());
}

TEST(Bits, AValueBeyondItsBoundFails) {
  BitReader in("\xff");
  EXPECT_EQ(in.ReadBetween(10, 14), 10);
  EXPECT_FALSE(in.ok());
}

using CountBySymbol = std::map<uint16_t, uint32_t>;

uint64_t OptimalCost(const CountBySymbol& counts) {
  std::multiset<uint64_t> weights;
  for (const auto& [symbol, count] : counts) weights.insert(count);
  uint64_t cost = 0;
  while (weights.size() > 1) {
    uint64_t sum = weights.extract(weights.begin()).value();
    sum += weights.extract(weights.begin()).value();
    weights.insert(sum);
    cost += sum;
  }
  return cost;
}

void ExpectOptimal(const HuffmanTree& tree, const CountBySymbol& counts) {
  const CodeTable table = tree.Table();
  ASSERT_EQ(table.size(), counts.size());
  ASSERT_OK(CodeTree::FromTable(table));
  uint64_t cost = 0;
  for (const auto& [symbol, word] : table) {
    cost += uint64_t{counts.at(symbol)} * word.length;
  }
  ASSERT_EQ(cost, OptimalCost(counts));
}

TEST(HuffmanTree, StaysOptimalAsCountsRiseAndFall) {
  std::mt19937 random(2);
  for (int round = 0; round < 20; ++round) {
    std::string text = RandomText(random, 150);
    CountBySymbol counts = {{256, 1}};
    HuffmanTree tree(Followers{{256, 1}});
    for (const uint8_t byte : text) {
      counts[byte]++ ? tree.Increment(*tree.Find(byte)) : tree.Add(byte);
      ASSERT_NO_FATAL_FAILURE(ExpectOptimal(tree, counts));
    }
    Followers all;
    for (const auto& [symbol, count] : counts) all.push_back({symbol, count});
    tree = HuffmanTree(all);
    for (const uint8_t byte : text) {
      ASSERT_NO_FATAL_FAILURE(ExpectOptimal(tree, counts));
      tree.Decrement(*tree.Find(byte));
      if (--counts[byte] == 0) counts.erase(byte);
    }
    tree.Decrement(*tree.Find(256));
    EXPECT_TRUE(tree.empty());
  }
}

TEST(HuffmanTree, FibonacciCountsGiveWordsOfOver32Bits) {
  Histogram counts = {1, 1};
  for (int i = 2; i < 42; ++i) counts[i] = counts[i - 1] + counts[i - 2];
  EXPECT_EQ(HuffmanCode(counts)[0].word.length, 41);
}

TEST(Arithmetic, TakesAtMostTwoBitsOverTheInformation) {
  std::mt19937_64 random(3);
  for (int round = 0; round < 200; ++round) {
    std::vector<Share> shares(random() % 40);
    BitWriter out;
    ArithmeticEncoder encoder(out);
    double information = 0;
    for (Share& share : shares) {
      share.total = 1 + (random() >> (16 + random() % 48));
      // Half of them keep to the middle, where straddles pile up.
      share.begin = round % 2 ? share.total / 2 : random() % share.total;
      share.end = share.begin + 1;
      information += std::log2(share.total);
      encoder.Encode(share);
    }
    encoder.Finish();
    const uint64_t size = out.size();
    EXPECT_LE(size, information + 2.01);

    out.Write(random(), 64);
    const std::string bytes = out.Bytes();
    BitReader in(bytes);
    ArithmeticDecoder decoder(in);
    for (const Share& share : shares) {
      ASSERT_EQ(decoder.Target(share.total), share.begin);
      decoder.Consume(share);
    }
    decoder.Finish();
    EXPECT_EQ(in.position(), size);
  }
}

}  // namespace
}  // namespace tally::lab
