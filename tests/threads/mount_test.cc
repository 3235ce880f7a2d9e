// Many readers of one filesystem.

#include <latch>
#include <thread>

#include "tests/common/status.h"
#include "tests/files/mount/mounted.h"

namespace tally::test {
namespace {

constexpr int kReaders = 6;

// Three segments' worth.
Recipe RecipeForReaders() {
  std::mt19937 random(1);
  Recipe recipe({.layout = {.segment_bytes = 30'000, .stride_shift = 5}});
  for (int i = 0; i < 40; ++i) {
    recipe.File(std::to_string(i), RandomText(random, "abcd\n", 4000));
  }
  return recipe;
}

void ReadAllAtOnce(const Mounted& mounted, const Files& files) {
  std::latch start(kReaders);
  std::vector<std::jthread> readers;
  readers.reserve(kReaders);
  for (int seed = 0; seed < kReaders; ++seed) {
    readers.emplace_back([&, seed] {
      std::mt19937 random(seed);
      start.arrive_and_wait();
      for (const auto& [path, bytes] : files) {
        const size_t offset = random() % (bytes.size() + 1);
        EXPECT_EQ(mounted.Read(path, offset, 20).value(),
                  bytes.substr(offset, 20));
      }
      EXPECT_TRUE(mounted.Walk() == files);
    });
  }
}

TEST(MountReaders, ShareOneDecodeOfEachSegment) {
  Recipe recipe = RecipeForReaders();
  const Mounted mounted(recipe.Bytes(), {.threads = 2});
  ReadAllAtOnce(mounted, recipe.files());
  EXPECT_EQ(mounted->stats().decodes,
            mounted.archive().commit().segments.size());
}

TEST(MountReaders, GetTheirBytesWhileTheCacheTurnsOver) {
  Recipe recipe = RecipeForReaders();
  const Mounted mounted(recipe.Bytes(), {.threads = 2, .memory = 160'000});
  ReadAllAtOnce(mounted, recipe.files());
  EXPECT_GT(mounted->stats().decodes,
            mounted.archive().commit().segments.size());
}

}  // namespace
}  // namespace tally::test
