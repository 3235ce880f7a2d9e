// Pieces that do not suit lines stay out of the segments of text that does.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "lib/store/write/piece_kind.h"
#include "lib/support/base/count_bytes.h"
#include "tests/common/status.h"
#include "tests/store/merge/archives.h"

namespace tally::test {
namespace {

using format::Codec;
using testing::ElementsAre;
using testing::UnorderedElementsAre;

constexpr Layout kBestCodec{.text_codec = TextCodec::kBest};

std::string OneLine(std::mt19937& rng, size_t size = kLeastUnsuitedBytes) {
  std::string text = RandomProse(rng, size);
  std::ranges::replace(text, '\n', ' ');
  return text;
}

Tree LinesAroundALongOne(std::mt19937& rng, const std::string& prefix) {
  return {{prefix + "a", RandomProse(rng, 9000)},
          {prefix + "b", OneLine(rng)},
          {prefix + "c", RandomProse(rng, 9000)}};
}

TEST(PieceKinds, OfLargePiecesGoByTheirLinesAndNuls) {
  std::mt19937 rng(1);
  const auto unsuited = [](const std::string& text) {
    return IsUnsuitedToLines(text, CountBytes(text));
  };
  const std::string prose = RandomProse(rng, kLeastUnsuitedBytes) + "\n";
  const std::string line = OneLine(rng);
  EXPECT_FALSE(unsuited(prose));
  EXPECT_TRUE(unsuited(line));
  EXPECT_FALSE(unsuited(line.substr(1)));
  EXPECT_TRUE(unsuited(prose + line + "\n" + prose));
  EXPECT_TRUE(unsuited(prose + line));
  EXPECT_FALSE(unsuited(prose + line.substr(1) + "\n" + prose));
  EXPECT_TRUE(unsuited(prose + std::string(prose.size() / 60, '\0')));
  EXPECT_FALSE(unsuited(prose + std::string(prose.size() / 70, '\0')));
}

TEST(PieceKinds, StayApartInPackMergeAndUpgrade) {
  std::mt19937 rng(2);
  const auto apart = UnorderedElementsAre(Codec::kLineTrie, Codec::kTrie);
  Tree tree = LinesAroundALongOne(rng, "1");
  const ArchiveFile packed = PackTree(tree, kBestCodec);
  EXPECT_THAT(CodecsIn(packed), apart);

  Tree more = LinesAroundALongOne(rng, "2");
  const ArchiveFile in_format_1 = PackTree(more, {});
  EXPECT_THAT(CodecsIn(in_format_1), ElementsAre(Codec::kTrie));

  MergeOptions options;
  options.write.layout = kBestCodec;
  ASSERT_OK_AND_ASSIGN(const auto merged,
                       MergeFiles({packed, in_format_1}, options));
  EXPECT_THAT(CodecsIn(merged), apart);
  tree.merge(more);
  EXPECT_TRUE(ReadTree(merged) == tree);

  options.write.format = 2;
  ASSERT_OK_AND_ASSIGN(const auto upgraded, MergeFiles({in_format_1}, options));
  EXPECT_THAT(CodecsIn(upgraded), apart);
}

TEST(PieceKinds, StayApartInAFold) {
  std::mt19937 rng(3);
  Layout layout = kBestCodec;
  layout.segment_bytes = 1 << 20;  // Two of these files are due to fold.
  const ArchiveFile file = PackTree({{"a", OneLine(rng)}}, layout);
  AddTree(file, {{"b", RandomProse(rng, kLeastUnsuitedBytes)}}, layout);
  AddTree(file, {{"c", OneLine(rng)}}, layout);
  EXPECT_THAT(CodecsIn(file),
              ElementsAre(Codec::kTrie, Codec::kLineTrie, Codec::kTrie));
}

TEST(PieceKinds, ShareTheMemoryOfTwoOpenSegments) {
  std::mt19937 rng(4);
  Layout layout = kBestCodec;
  layout.segment_bytes = 300'000;
  const Tree tree = {{"a", RandomProse(rng, 280'000)},
                     {"b", RandomNoise(rng, 270'000)},
                     {"c", OneLine(rng)},
                     {"d", RandomProse(rng, 9000)}};
  const ArchiveFile file = PackTree(tree, layout);
  EXPECT_THAT(CodecsIn(file), ElementsAre(Codec::kLineTrie, Codec::kStored,
                                          Codec::kTrie, Codec::kLineTrie));
  EXPECT_TRUE(ReadTree(file) == tree);
}

}  // namespace
}  // namespace tally::test
