#include "lib/store/merge/keep_history.h"

#include <gmock/gmock.h>

#include <random>
#include <string>

#include "absl/strings/str_cat.h"
#include "lib/store/recover/salvage.h"
#include "lib/store/recover/verify.h"
#include "tests/common/recipe.h"
#include "tests/common/rounds.h"
#include "tests/common/status.h"
#include "tests/store/merge/archives.h"

namespace tally::test {
namespace {

std::string KeepingLast(const std::string& bytes, uint64_t commits,
                        const MergeOptions& options) {
  const auto archive = OpenBytes(bytes).value();
  const auto out = std::make_shared<MemoryFile>();
  EXPECT_OK(
      CompactHistory(History::Read(*archive, commits).value(), out, options));
  return out->bytes();
}

TEST(KeepHistory, LeavesEachKeptCommitAsItWas) {
  for (int seed = 0; seed < Rounds(40); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const std::string bytes =
        RandomRecipe(random, "ab\n", TinyOptions(), kAllCodecs[seed % 3])
            .Bytes();
    const uint64_t latest = OpenBytes(bytes).value()->commit().number;
    const uint64_t count = 1 + random() % latest;
    const std::string kept = KeepingLast(
        bytes, count, {.write = TinyOptions(), .fast = seed % 4 == 0});
    for (uint64_t number = 1; number <= latest; ++number) {
      const auto now = OpenBytes(kept, {.at = number});
      ASSERT_EQ(now.ok(), number + count > latest) << now.status();
      if (!now.ok()) continue;
      ASSERT_OK_AND_ASSIGN(const VerifyReport report, Verify(**now, {}));
      EXPECT_THAT(report.damage, testing::IsEmpty());
      EXPECT_EQ(ReadFiles(**now).value(),
                ReadFiles(*OpenBytes(bytes, {.at = number}).value()).value());
    }
  }
}

// Commits 2 and 3, with notes.
std::string KeptWithNotes(uint32_t parity_ppm) {
  WriteOptions options = TinyOptions();
  options.note = {7, "seven"};
  options.parity_ppm = parity_ppm;
  Recipe recipe(options);
  recipe.File("a", "one\n").Commit().File("a", "two\n").Commit().File("b", "x");
  options.note.reset();
  return KeepingLast(recipe.Bytes(), 2, {.write = options});
}

TEST(KeepHistory, NoFlipOrCutGivesAnotherNoteOrState) {
  const std::string good = KeptWithNotes(0);
  for (size_t offset = 0; offset < good.size(); ++offset) {
    EXPECT_FALSE(OpenBytes(good.substr(0, offset)).ok()) << offset;
    std::string bad = good;
    bad[offset] ^= 1;
    const auto archive = OpenBytes(bad, {.at_name = {"seven"}});
    if (!archive.ok()) {
      EXPECT_TRUE(absl::IsDataLoss(archive.status())) << archive.status();
      continue;
    }
    EXPECT_EQ((*archive)->commit().number, 3U) << offset;
    const auto report = Verify(**archive, {});
    EXPECT_FALSE(report.ok() && report->sound() && report->old_damage.empty())
        << offset;
  }
}

TEST(KeepHistory, IsSalvagedWithoutItsLastCommit) {
  const std::string good = KeptWithNotes(10'000);
  const auto cut = std::make_shared<MemoryFile>(
      good.substr(0, OpenBytes(good).value()->commit().offset));
  const auto out = std::make_shared<MemoryFile>();
  ASSERT_OK(Salvage(cut, out, TinyOptions()));
  EXPECT_EQ(ReadFiles(*OpenBytes(out->bytes()).value()).value(),
            (Files{{"a", "two\n"}, {"b", "x"}}));
}

TEST(KeepHistory, DroppingOldLogsCopiesTheSegmentsOfNewerOnes) {
  std::mt19937 random(1);
  const auto day = [&](int number) {
    Tree logs;
    for (const char* host : {"a/", "b/", "c/"}) {
      logs[absl::StrCat(host, number)] =
          RandomProse(random, kSmallLayout.segment_bytes / 5);
    }
    return logs;
  };
  const ArchiveFile file = PackTree(day(0), kSmallLayout);
  for (int number = 1; number < 5; ++number) {
    AddTree(file, day(number), kSmallLayout);
  }
  RemovePaths(file, {"a/0", "b/0", "c/0", "a/1"}, kSmallLayout);
  const MergeOptions options = {.write = {.layout = kSmallLayout},
                                .regrouping = Regrouping::kSparingSettled};
  for (const std::string& compacted :
       {KeepingLast(file->bytes(), 1, options),
        MergeFiles({file}, options).value()->bytes()}) {
    EXPECT_EQ(compacted.find(SegmentBody(file, 0)), std::string::npos);
    for (size_t newer = 1; newer < 4; ++newer) {
      EXPECT_NE(compacted.find(SegmentBody(file, newer)), std::string::npos);
    }
  }
}

}  // namespace
}  // namespace tally::test
