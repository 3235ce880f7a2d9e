#include <algorithm>
#include <numeric>

#include "tests/tools/lab/support.h"
#include "tools/papers/hunt/matrix_sums.h"
#include "tools/papers/hunt/trie_coder.h"

namespace tally::lab {
namespace {

using TextList = std::vector<std::string>;

// `length` bytes of the cycle.
std::string Unrolled(const std::string& text, size_t begin, size_t length) {
  std::string bytes = text.substr(begin);
  while (bytes.size() < length) bytes += text;
  return bytes.substr(0, length);
}

std::vector<CountingTrie::Occurrence> ScanCycles(const TextList& texts,
                                                 const std::string& pattern) {
  std::vector<CountingTrie::Occurrence> found;
  for (uint32_t text = 0; text < texts.size(); ++text) {
    for (uint32_t i = 0; i < texts[text].size(); ++i) {
      if (Unrolled(texts[text], i, pattern.size()) == pattern) {
        found.push_back({text, i});
      }
    }
  }
  return found;
}

std::string SortRotations(const TextList& texts) {
  TextList rows;
  for (const std::string& text : texts) {
    for (size_t i = 0; i < text.size(); ++i) {
      rows.push_back(Unrolled(text, (i + 1) % text.size(), 200) + text[i]);
    }
  }
  std::sort(rows.begin(), rows.end());
  std::string last;
  for (const std::string& row : rows) last += row.back();
  return last;
}

// Some are empty, periodic, or rotations of another.
TextList RelatedTexts(std::mt19937& random) {
  TextList texts = {RandomText(random, 40)};
  while (texts.size() < 4 && random() % 3 != 0) {
    const std::string& other = texts[random() % texts.size()];
    texts.push_back(other.empty() || other.size() > 40 || random() % 2 == 0
                        ? RandomText(random, 40)
                        : Unrolled(other, random() % other.size(),
                                   other.size() * (1 + random() % 2)));
  }
  return texts;
}

CountingTrie SumOfTries(const TextList& texts) {
  CountingTrie sum = CountingTrie::Of(texts[0]);
  for (size_t i = 1; i < texts.size(); ++i) {
    sum = CountingTrie::Merge(sum, CountingTrie::Of(texts[i])).value();
  }
  return sum;
}

TEST(Hunt, Theorem41DecrementingIsNeverLongerThanHuffman) {
  std::mt19937 random(1);
  for (int round = 0; round < 500; ++round) {
    const std::string text = RandomText(random, round < 250 ? 20 : 1000);
    ASSERT_LE(MeasuredNumber("decrementing-huffman", text, "bits"),
              MeasuredNumber("huffman", text, "bits"))
        << Printable(text);
  }
  EXPECT_EQ(Measured("decrementing-huffman", "abbbb", "bits"), "1");
}

TEST(Hunt, AStrideThatFitsTheDataLeavesNothingToCode) {
  std::string records;
  for (int i = 0; i < 420; ++i)
    records += {static_cast<char>('a' + i % 5), static_cast<char>('k' + i % 7)};
  EXPECT_EQ(Measured("decrementing-huffman-back2", records, "bits"), "16");
  EXPECT_GT(MeasuredNumber("decrementing-huffman-back1", records, "bits"),
            1000);
}

TEST(Hunt, MatrixSumsReadBackInEachDimension) {
  std::mt19937 random(2);
  for (int round = 0; round < 31; ++round) {
    const int dimensions = round == 30 ? 4 : 1 + round % 3;
    const std::string text = RandomText(random, 100);
    std::vector<uint32_t> offsets(dimensions);
    std::iota(offsets.begin(), offsets.end(), 0);
    const PatternCounts counts = CountPatterns(text, offsets);
    BitWriter out;
    WriteMatrixSums(counts, dimensions, out);
    const std::string bytes = out.Bytes();
    BitReader in(bytes);
    ASSERT_TRUE(ReadMatrixSums(in, dimensions, text.size()) == counts);
    EXPECT_EQ(in.position(), out.size());
    EXPECT_EQ(Measured("partial-sums-1d", text, "bits"),
              Measured("partial-sums-a256", text, "bits"));
  }
}

TEST(Hunt, PartialSumsNeedAnAlphabetThatHoldsTheText) {
  EXPECT_FALSE(Measure(*FindMethod("partial-sums-a8"), "ai").ok());
  EXPECT_FALSE(Measure(*FindMethod("partial-sums-a6"), "ab").ok());
}

TEST(CountingTrie, SearchesAsAScanOfTheCyclesDoes) {
  std::mt19937 random(3);
  for (int round = 0; round < 200; ++round) {
    const TextList texts = RelatedTexts(random);
    const CountingTrie trie = SumOfTries(texts);
    ASSERT_OK(trie.Verify());
    for (const std::string& text : texts) {
      const std::string pattern =
          text.empty() || random() % 3 == 0
              ? RandomText(random, 3)
              : Unrolled(text, random() % text.size(), 1 << random() % 7);
      const auto expected = ScanCycles(texts, pattern);
      ASSERT_EQ(trie.Count(pattern), expected.size()) << round;
      ASSERT_TRUE(trie.Locate(pattern).value() == expected) << round;
    }
  }
}

TEST(CountingTrie, DepthFirstWalkIsTheBurrowsWheelerTransform) {
  EXPECT_EQ(CountingTrie::Of("banana").Transform().value(), "nnbaaa");
  std::mt19937 random(4);
  for (int round = 0; round < 200; ++round) {
    const TextList texts = RelatedTexts(random);
    ASSERT_EQ(SumOfTries(texts).Transform().value(), SortRotations(texts));
  }
}

TEST(CountingTrie, MergedTextsKeepTheirIdentityThroughAFile) {
  std::mt19937 random(5);
  for (int round = 0; round < 200; ++round) {
    const TextList texts = RelatedTexts(random);
    const CountingTrie sum = SumOfTries(texts);
    const char* method = round % 2 ? "counting-trie" : "counting-trie-tight";
    ASSERT_OK_AND_ASSIGN(const std::string file,
                         EncodeTrieFile(*FindMethod(method), sum));
    ASSERT_OK_AND_ASSIGN(const CountingTrie read, DecodeTrieFile(file));
    ASSERT_TRUE(read == sum);
    for (size_t i = 0; i < texts.size(); ++i) {
      std::string text;
      ASSERT_OK(read.Spell(i, text));
      ASSERT_EQ(text, texts[i]);
    }
  }
}

TEST(CountingTrie, LongRepeatsStayLinear) {
  const std::string text = std::string(50'000, 'a') + 'b';
  const CountingTrie trie = CountingTrie::Of(text);
  EXPECT_LE(trie.nodes().size(), 2 * text.size());
  EXPECT_EQ(trie.Transform().value(), 'b' + std::string(50'000, 'a'));
}

TEST(CountingTrie, CountsThatTheCyclesDoNotBearOutAreFound) {
  // The counts of "a" and "b" together, with one start and the whole length.
  Encoding sum;
  const TrieCoder coder(TrieBounds::kSuffix);
  ASSERT_OK(coder.Write(SumOfTries({"a", "b"}), sum));
  const std::string digits =
      std::string(16, '0') + sum.bits.Digits(sum.header_bits, sum.data_bits());
  const std::string bytes = ParseDigits(digits)->Bytes();
  BitReader in(bytes);
  ASSERT_OK_AND_ASSIGN(const CountingTrie forged, coder.Read(in, 2));
  std::string text;
  ASSERT_OK(SpellAll(forged, text));
  EXPECT_EQ(text, "aa");
  EXPECT_FALSE(forged.Verify().ok());
}

TEST(Hunt, ASmallerAlphabetCostsLessAndErrsLittle) {
  std::mt19937 random(6);
  std::string noisy_ramp;
  for (int i = 0; i < 4000; ++i)
    noisy_ramp += static_cast<char>(i % 60 * 4 + random() % 4);
  ASSERT_OK_AND_ASSIGN(const std::string restored,
                       DecodeFile(Encoded("lossy-trie-drop2", noisy_ramp)));
  for (size_t i = 0; i < noisy_ramp.size(); ++i) {
    ASSERT_LE(std::abs(restored.at(i) - noisy_ramp[i]), 2);
  }
  EXPECT_LT(MeasuredNumber("lossy-trie-drop2", noisy_ramp, "bits"),
            MeasuredNumber("counting-trie", noisy_ramp, "bits") / 2);
}

}  // namespace
}  // namespace tally::lab
