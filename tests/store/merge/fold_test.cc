#include "lib/store/merge/fold.h"

#include <gtest/gtest.h>

#include "lib/store/merge/gain.h"
#include "tests/common/status.h"
#include "tests/store/merge/archives.h"

namespace tally::test {
namespace {

size_t SegmentsIn(const ArchiveFile& file) {
  return OpenFile(file)->commit().segments.size();
}

CompactionGain GainFor(const ArchiveFile& file) {
  return EstimateCompaction(*OpenFile(file)).value();
}

TEST(Fold, KeepsSegmentsFewOverManyAdds) {
  std::mt19937 rng(1);
  Tree tree = RandomTree(rng, "first", 3, 1000);
  const ArchiveFile file = PackTree(tree, {});
  EXPECT_FALSE(GainFor(file).pays);
  for (int i = 0; i < 150; ++i) {
    const std::string path = std::to_string(rng());
    tree[path] = RandomProse(rng, 1 + rng() % 1500);
    AddTree(file, {{path, tree[path]}}, {});
    ASSERT_LE(SegmentsIn(file), 16);
    const auto archive = OpenFile(file);
    ASSERT_EQ(archive->commit().added, 1);
    ASSERT_EQ(archive->commit().replaced, 0);
  }
  EXPECT_EQ(ReadTree(file), tree);

  const CompactionGain gain = GainFor(file);
  EXPECT_TRUE(gain.pays);
  ASSERT_OK_AND_ASSIGN(const auto compacted, MergeFiles({file}, {}));
  const double size = compacted->bytes().size();
  EXPECT_NEAR(file->bytes().size() - size, gain.bytes, gain.bytes * 0.15);
  EXPECT_LE(size, PackTree(tree, {})->bytes().size() * 1.03);
  EXPECT_FALSE(GainFor(compacted).pays);
}

// Eight small segments, so that the next change folds them.
ArchiveFile DueToFold(std::mt19937& rng) {
  ArchiveFile file = PackTree(RandomTree(rng, "0-", 1, 500), {});
  for (int i = 1; i < 8; ++i) {
    AddTree(file, RandomTree(rng, std::to_string(i) + "-", 1, 500), {});
  }
  EXPECT_EQ(SegmentsIn(file), 8);
  return file;
}

TEST(Fold, WritesNothingWithoutAChange) {
  std::mt19937 rng(2);
  const ArchiveFile file = DueToFold(rng);
  const std::string before = file->bytes();
  AddTree(file, {}, {});
  EXPECT_TRUE(file->bytes() == before);
}

TEST(Fold, FollowsWhatTheSameChangeReplacesAndShares) {
  std::mt19937 rng(3);
  const ArchiveFile file = DueToFold(rng);
  Tree tree = ReadTree(file);
  tree["copy"] = tree["1-1000"];
  tree["2-1000"] = "new";
  AddTree(file, {{"copy", tree["copy"]}, {"2-1000", "new"}}, {});
  EXPECT_EQ(ReadTree(file), tree);
  EXPECT_EQ(SegmentsIn(file), 2);
}

TEST(Fold, JoinsSegmentsOfBothCodecs) {
  std::mt19937 rng(5);
  const ArchiveFile file = DueToFold(rng);
  Tree tree = ReadTree(file);
  for (int i = 0; i < 8; ++i) {
    const std::string path = std::to_string(i);
    tree[path] = RandomProse(rng, 500);
    AddTree(
        file, {{path, tree[path]}},
        {.text_codec = i == 0 ? TextCodec::kPieceTrie : TextCodec::kLineTrie});
  }
  EXPECT_EQ(ReadTree(file), tree);
  EXPECT_EQ(CodecsIn(file), std::vector(2, format::Codec::kLineTrie));
}

TEST(Fold, LeavesDamagedSegmentsAndLetsTheAddGoOn) {
  std::mt19937 rng(4);
  const ArchiveFile file = DueToFold(rng);
  const format::FramePlace frame = OpenFile(file)->commit().segments[3].frame;
  ASSERT_OK(
      file->Write(frame.offset, RandomNoise(rng, frame.shape.frame_bytes())));
  int warnings = 0;
  ASSERT_OK_AND_ASSIGN(
      const auto writer,
      Writer::Update(file,
                     {.mended = [&](const absl::Status&) { ++warnings; }}));
  ASSERT_OK(writer->Put({.path = "new", .type = MemberType::kDirectory}));
  ASSERT_OK(FoldSmallSegments(*writer));
  ASSERT_OK(writer->Commit());
  EXPECT_EQ(warnings, 1);
  EXPECT_EQ(SegmentsIn(file), 8);
}

}  // namespace
}  // namespace tally::test
