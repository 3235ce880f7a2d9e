// Files' bytes, and what it takes to get them.

#include <gmock/gmock.h>

#include "absl/strings/str_cat.h"
#include "tests/common/rounds.h"
#include "tests/common/status.h"
#include "tests/files/mount/mounted.h"

namespace tally::test {
namespace {

std::string TextOfSize(std::mt19937& random, size_t size) {
  std::string text(size, '\0');
  for (char& c : text) c = "abcd\n"[random() % 5];
  return text;
}

// With segments large enough that a short walk is cheaper than a decode.
Recipe RecipeWithSegmentsOf(uint32_t bytes) {
  return Recipe(
      {.parity_ppm = 0, .layout = {.segment_bytes = bytes, .stride_shift = 5}});
}

// So little memory that a sixth of it is the cache.
Resources WithCacheOf(uint64_t bytes) { return {.memory = 6 * bytes}; }

// A file's size in bytes: zeros in its holes, and only there.
std::string MapOfHoles(const Member& member) {
  std::string map;
  for (const Extent& extent : member.extents) {
    map.append(extent.length, extent.hole ? '\0' : 'x');
  }
  return map;
}

// What lseek(2) gives, from a file's bytes, if its zeros are all holes.
std::optional<uint64_t> SeekInBytes(const std::string& bytes, uint64_t offset,
                                    Filesystem::Whence whence) {
  if (offset >= bytes.size()) return std::nullopt;
  if (whence == Filesystem::Whence::kHole) {
    return std::min(bytes.find('\0', offset), bytes.size());
  }
  const size_t data = bytes.find_first_not_of('\0', offset);
  return data == std::string::npos ? std::nullopt : std::optional(data);
}

TEST(Reading, AgreesWithTheRecipeWhateverTheCacheHolds) {
  using enum Filesystem::Whence;
  for (int seed = 0; seed < Rounds(150); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    Recipe recipe = RandomRecipe(random, "ab\n");
    if (recipe.files().contains("d")) recipe.Remove("d");  // It would hide d/a.
    const uint64_t memories[] = {0, 300, 1500, 1 << 30};
    const Mounted mounted(recipe.Bytes(), {.memory = memories[seed % 4]});
    ASSERT_EQ(mounted.Walk(), recipe.files());
    for (const auto& [path, bytes] : recipe.files()) {
      ASSERT_EQ(mounted.Stat(path).st_size, std::ssize(bytes));
      const std::string holes =
          MapOfHoles(**recipe.Open()->catalog().Find(path));
      for (int i = 0; i < 8; ++i) {
        const uint64_t offset = random() % (bytes.size() + 3);
        const uint64_t length = random() % 250;
        ASSERT_EQ(mounted.Read(path, offset, length).value(),
                  bytes.substr(std::min(offset, bytes.size()), length));
        for (const auto whence : {kData, kHole}) {
          ASSERT_EQ(mounted->Seek(mounted.At(path), offset, whence),
                    SeekInBytes(holes, offset, whence));
        }
      }
    }
  }
}

TEST(Reading, HolesTakeNoBlocks) {
  const std::string hole(10'000, '\0');
  const Mounted mounted(Recipe().Sparse("f", hole + "data" + hole).Bytes());
  EXPECT_EQ(mounted.Stat("f").st_size, 20'004);
  EXPECT_EQ(mounted.Stat("f").st_blocks, 1);
}

TEST(Reading, WalksForAFewReadsAndDecodesOnceForMany) {
  std::mt19937 random(1);
  const std::string text = TextOfSize(random, 300'000);
  const Mounted mounted(RecipeWithSegmentsOf(1 << 20).File("f", text).Bytes());
  for (int reads = 1; reads <= 500; ++reads) {
    const uint64_t offset = random() % text.size();
    ASSERT_EQ(mounted.Read("f", offset, 50).value(), text.substr(offset, 50));
    if (reads == 3) {
      EXPECT_EQ(mounted->stats().decodes, 0U);
    }
  }
  EXPECT_EQ(mounted->stats().decodes, 1U);
  EXPECT_LT(mounted->stats().walks, 100U);
}

TEST(Reading, AFileLargerThanTheCacheDecodesEachSegmentAFewTimes) {
  constexpr uint64_t kCache = 100'000;
  std::mt19937 random(2);
  const std::string text = TextOfSize(random, 400'000);
  const Mounted mounted(RecipeWithSegmentsOf(200'000).File("f", text).Bytes(),
                        WithCacheOf(kCache));
  for (uint64_t offset = 0; offset < text.size(); offset += 500) {
    ASSERT_EQ(mounted.Read("f", offset, 500).value(), text.substr(offset, 500));
    ASSERT_LE(mounted->stats().cached_bytes, kCache);
  }
  EXPECT_LE(mounted->stats().decodes, 14U);
  EXPECT_LE(mounted->stats().walks, 30U);
}

// Each of three segments holds every third file, and just one fits the cache.
TEST(Reading, DoesNotThrashBetweenSegmentsInEitherDirection) {
  constexpr uint64_t kCache = 110'000;
  constexpr int kFiles = 600;
  const auto name = [](int i) { return absl::StrCat("d/", 1000 + i); };
  std::mt19937 random(3);
  Recipe recipe = RecipeWithSegmentsOf(1 << 20);
  for (int first = 0; first < 3; ++first) {
    for (int i = first; i < kFiles; i += 3) {
      recipe.File(name(i), TextOfSize(random, 500));
    }
    recipe.Commit();
  }
  for (const bool backwards : {false, true}) {
    const Mounted mounted(recipe.Bytes(), WithCacheOf(kCache));
    ASSERT_EQ(mounted.archive().commit().segments.size(), 3U);
    for (int i = 0; i < kFiles; ++i) {
      const std::string path = name(backwards ? kFiles - 1 - i : i);
      ASSERT_EQ(mounted.Read(path).value(), recipe.files().at(path));
      ASSERT_LE(mounted->stats().cached_bytes, kCache);
    }
    const TextCache::Stats stats = mounted->stats();
    EXPECT_LE(stats.decodes, 30U);
    EXPECT_LE(stats.walks, 200U);
  }
}

TEST(Reading, DamageFailsAndIsReportedOnceAndIsNeverWrongBytes) {
  std::mt19937 random(4);
  Recipe recipe;
  recipe.File("cut", TextOfSize(random, 300))
      .File("short", "text\n")
      .Stored("stored", TextOfSize(random, 40));
  const std::string good = recipe.Bytes();
  const auto archive = recipe.Open();
  int failures = 0;
  for (const auto& segment : archive->commit().segments) {
    for (uint64_t i = 0; i < segment.frame.shape.body_bytes; i += 3) {
      std::string bad = good;
      bad[segment.frame.body_offset() + i] ^= 1;
      const Mounted mounted(bad);
      int failed_files = 0;
      for (const auto& [path, bytes] : recipe.files()) {
        bool failed = false;
        for (const size_t offset : {0, 2}) {
          const auto read = mounted.Read(path, offset);
          failed |= !read.ok();
          ASSERT_TRUE(read.ok() ? *read == bytes.substr(offset)
                                : absl::IsDataLoss(read.status()));
        }
        failed_files += failed;
        EXPECT_EQ(mounted.heard.errors.find(path + ": ") != std::string::npos,
                  failed);
      }
      EXPECT_LT(failed_files, 3);
      EXPECT_EQ(std::ranges::count(mounted.heard.errors, '\n'), failed_files);
      failures += failed_files;
    }
  }
  EXPECT_GT(failures, 0);
}

}  // namespace
}  // namespace tally::test
