#include "lib/support/io/scratch_file.h"

#include <filesystem>
#include <fstream>
#include <iterator>
#include <random>
#include <set>
#include <string>

#include "lib/support/io/memory_file.h"
#include "tests/common/random_text.h"
#include "tests/common/status.h"

namespace tally::test {
namespace {

std::set<std::string> OpenDescriptorPaths() {
  std::set<std::string> paths;
  for (const auto& fd : std::filesystem::directory_iterator("/proc/self/fd")) {
    if (fd.is_regular_file()) paths.insert(fd.path());
  }
  return paths;
}

TEST(ScratchFile, ShowsNoTextOnTheDisk) {
  const std::set<std::string> before = OpenDescriptorPaths();
  ASSERT_OK_AND_ASSIGN(const auto file, CreateScratchFile("spill"));
  const std::string line = "password=hunter2\n";
  constexpr uint64_t kLines = 10'000;
  for (uint64_t i = 0; i < kLines; ++i) {
    ASSERT_OK(file->Write(i * line.size(), line));
  }
  std::string disk;
  for (const std::string& path : OpenDescriptorPaths()) {
    if (before.contains(path)) continue;
    std::ifstream in(path, std::ios::binary);
    disk.append(std::istreambuf_iterator<char>(in), {});
  }
  EXPECT_GT(disk.size(), kLines * line.size() - 4096);
  EXPECT_EQ(disk.find("hunter2"), std::string::npos);
}

TEST(ScratchFile, NeverStoresTheSameBytesTwice) {
  const std::string text(8192, 'a');
  std::set<std::string> seen;
  for (int files = 0; files < 2; ++files) {
    const auto disk = std::make_shared<MemoryFile>();
    ASSERT_OK_AND_ASSIGN(const auto file, ScratchFileIn(disk));
    for (int writes = 0; writes < 2; ++writes) {
      ASSERT_OK(file->Write(0, text));
      const std::string stored = disk->bytes();
      for (size_t at = 0; at + 32 <= stored.size(); at += 8) {
        ASSERT_TRUE(seen.insert(stored.substr(at, 32)).second) << at;
      }
    }
  }
}

TEST(ScratchFile, BehavesAsAPlainFile) {
  for (int seed = 0; seed < 10; ++seed) {
    std::mt19937 rng(seed);
    const auto draw = [&](size_t most) {
      const size_t any = rng() % (most + 1);
      return rng() % 2 ? any : any / 4096 * 4096;
    };
    ASSERT_OK_AND_ASSIGN(const auto file,
                         ScratchFileIn(std::make_shared<MemoryFile>()));
    std::string model;
    for (int step = 0; step < 30; ++step) {
      const std::string bytes = RandomBytes(rng, draw(step % 8 ? 9000 : 90000));
      const size_t at = rng() % 2 ? model.size() : draw(model.size() + 9000);
      ASSERT_OK(file->Write(at, bytes));
      if (!bytes.empty()) {
        model.resize(std::max(model.size(), at + bytes.size()));
        model.replace(at, bytes.size(), bytes);
      }
      ASSERT_EQ(file->Size().value(), model.size());
      const size_t from = draw(model.size());
      std::string read(draw(model.size() - from), '?');
      ASSERT_OK(file->Read(from, read));
      ASSERT_TRUE(read == model.substr(from, read.size())) << "seed " << seed;
    }
    std::string past(2, '\0');
    EXPECT_TRUE(absl::IsDataLoss(file->Read(model.size() - 1, past)));
  }
}

TEST(ScratchFile, NoticesChangedAndMovedBlocks) {
  const auto disk = std::make_shared<MemoryFile>();
  ASSERT_OK_AND_ASSIGN(const auto file, ScratchFileIn(disk));
  std::string text(8192, 'a');
  ASSERT_OK(file->Write(0, text));
  const std::string good = disk->bytes();
  std::string flipped = good;
  flipped[100] ^= 1;
  const size_t half = good.size() / 2;
  for (const std::string& bad :
       {flipped, good.substr(half) + good.substr(0, half),
        std::string(good.size(), '\0')}) {
    ASSERT_OK(disk->Write(0, bad));
    EXPECT_TRUE(absl::IsDataLoss(file->Read(0, text)));
  }
}

}  // namespace
}  // namespace tally::test
