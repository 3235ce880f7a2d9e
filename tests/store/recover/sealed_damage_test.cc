// Accidents to an encrypted archive, and what undoes them without its key.

#include <gmock/gmock.h>

#include <algorithm>
#include <memory>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "format/key_table.h"
#include "format/parity.h"
#include "lib/store/recover/frames.h"
#include "lib/store/recover/repair.h"
#include "lib/store/recover/salvage.h"
#include "lib/store/recover/verify.h"
#include "lib/store/write/key_change.h"
#include "tests/common/sealed.h"
#include "tests/common/status.h"

namespace tally::test {
namespace {

using format::kEncryptedStartBytes;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::shared_ptr<MemoryFile> MemoryWith(std::string bytes) {
  return std::make_shared<MemoryFile>(std::move(bytes));
}

std::string Scrambled(std::string bytes, uint64_t offset, uint64_t size) {
  const uint64_t end = std::min<uint64_t>(offset + size, bytes.size());
  for (; offset < end; ++offset) bytes[offset] ^= 0x5a;
  return bytes;
}

Recipe SealedCommits(uint32_t parity_ppm, int commits = 2) {
  WriteOptions options = Sealed();
  options.parity_ppm = parity_ppm;
  Recipe recipe(options);
  recipe.File("a", "banana\n").Commit();
  if (commits > 1) recipe.File("b", "bandana\n").Commit();
  return recipe;
}

// Both checks find the damage, the key opens it, and a repair needs no key.
void ExpectMendedWithoutKey(const std::string& bad, const std::string& good,
                            const Files& files) {
  ASSERT_OK_AND_ASSIGN(const auto archive, OpenSealed(bad));
  ASSERT_EQ(ReadFiles(*archive).value_or(Files()), files);
  for (const auto& report :
       {Verify(*archive, {}), VerifyStoredBytes(MemoryWith(bad))}) {
    ASSERT_OK(report);
    ASSERT_FALSE(report->sound());
    ASSERT_TRUE(report->mendable);
  }
  MemoryFile out;
  ASSERT_OK(Repair(MemoryWith(bad), out));
  ASSERT_TRUE(out.bytes() == good);
}

TEST(SealedDamage, NoFlippedByteLosesTheKeys) {
  Recipe recipe = SealedCommits(format::kDefaultParityPpm, 1);
  const std::string good = recipe.Bytes();
  const auto file = MemoryWith(good);
  const OpenOptions options = {.keys = FixedKeys()};
  for (size_t offset = 0; offset < kEncryptedStartBytes; ++offset) {
    if (good[offset] == 0 && offset % 16 != 0)
      continue;  // Most of it is zeros.
    ASSERT_OK(file->Write(offset, Scrambled(good.substr(offset, 1), 0, 1)));
    ASSERT_OK(Archive::Open(file, options)) << offset;
    ASSERT_OK(file->Write(offset, good.substr(offset, 1)));
  }
  for (size_t offset = 0; offset < good.size(); offset += 211) {
    SCOPED_TRACE(offset);
    ExpectMendedWithoutKey(Scrambled(good, offset, 1), good, recipe.files());
  }
}

TEST(SealedDamage, NoBurstLosesTheKeysOrAnythingElse) {
  Recipe recipe = SealedCommits(format::kDefaultParityPpm);
  const std::string good = recipe.Bytes();
  // The first three come as near as a burst can to both copies.
  std::vector<size_t> offsets = {
      format::kKeyTableOffsets[0] + format::kKeyTableBytes - 1,
      format::kKeyTableOffsets[1] - format::kBurstBytes,
      format::kKeyTableOffsets[1] - format::kBurstBytes + 1};
  for (size_t at = 0; at < good.size(); at += 509) offsets.push_back(at);
  for (const size_t offset : offsets) {
    SCOPED_TRACE(offset);
    ExpectMendedWithoutKey(Scrambled(good, offset, format::kBurstBytes), good,
                           recipe.files());
  }
}

TEST(SealedDamage, ToBothLabelsIsNotCalledMendable) {
  Recipe recipe = SealedCommits(0);
  const format::FramePlace frame = recipe.Open()->commit().segments[0].frame;
  const std::string bad =
      Scrambled(Scrambled(recipe.Bytes(), frame.offset, 8), frame.end() - 8, 8);
  EXPECT_EQ(SealedFiles(bad).value(), recipe.files());
  for (const auto& report :
       {Verify(**OpenSealed(bad), {}), VerifyStoredBytes(MemoryWith(bad))}) {
    EXPECT_FALSE(report.value().sound() || report->mendable);
  }
}

TEST(SealedDamage, ToBothTablesTakesACopyToUndo) {
  Recipe recipe = SealedCommits(0);
  const std::string good = recipe.Bytes();
  for (const size_t from : {size_t{0}, format::kHeaderBytes}) {
    const auto bad =
        MemoryWith(Scrambled(good, from, kEncryptedStartBytes - from));
    EXPECT_THAT(OpenSealed(bad->bytes()).status().ToString(),
                HasSubstr("both copies of the key table are lost"));
    EXPECT_THAT(Salvage(bad, MemoryWith(""), Sealed()).status().ToString(),
                HasSubstr("both copies of the key table are lost"));
    MemoryFile out;
    std::vector<std::string> notices;
    ASSERT_OK(RepairFromCopy(bad, recipe.file(), out, {}, [&](const auto& s) {
      notices.push_back(s.ToString());
    }));
    EXPECT_TRUE(out.bytes() == good);
    EXPECT_THAT(notices, ElementsAre(HasSubstr("takes its keys from")));
  }
}

TEST(SealedDamage, IsMendedFromACopyWithoutBringingBackAKey) {
  Recipe recipe = SealedCommits(0);
  const auto file = MemoryWith(recipe.Bytes());
  const OpenOptions keys = {.keys = FixedKeys()};
  ASSERT_OK_AND_ASSIGN(const auto slot, AddKeySlot(file, FixedKey('x'), keys));
  const auto copy = MemoryWith(file->bytes());
  ASSERT_OK(RemoveKeySlot(file, slot.id(), keys));
  const std::string good = file->bytes();
  for (const std::string& bad :
       {Scrambled(good, 0, 4096), Scrambled(good, 4096, 4400),
        good.substr(0, good.size() - 300), good.substr(0, 3000)}) {
    MemoryFile out;
    ASSERT_OK(RepairFromCopy(MemoryWith(bad), copy, out));
    EXPECT_TRUE(out.bytes() == good) << bad.size();
  }
}

TEST(SealedDamage, IsNotMendedFromAnArchiveThatOnlyLooksAlike) {
  const std::string first = SealedCommits(0, 1).Bytes();
  const auto grown = [](const std::string& bytes) {
    return Recipe(Sealed(), bytes).File("b", "bandana\n").Bytes();
  };
  const std::string good = grown(first);
  WriteOptions like = Sealed();
  like.encryption.key_from = MemoryWith(first);
  const std::string sibling = grown(Recipe(like).File("a", "banana\n").Bytes());
  const auto bad = MemoryWith(Scrambled(good, first.size() + 100, 20));
  for (const std::string& other :
       {grown(first), sibling, Recipe().File("a", "banana\n").Bytes()}) {
    MemoryFile out;
    EXPECT_THAT(RepairFromCopy(bad, MemoryWith(other), out).status().ToString(),
                HasSubstr("not a copy"));
  }
}

TEST(SealedDamage, IsNotSeenInAFileThatOnlyEndsWithAnArchive) {
  MemoryFile out;
  const auto other =
      MemoryWith(std::string(999, 'x') + SealedCommits(0).Bytes());
  EXPECT_TRUE(absl::IsInvalidArgument(Repair(other, out).status()));
}

TEST(SealedDamage, RepairLeavesTablesThatContradictEachOther) {
  std::string bytes = SealedCommits(0).Bytes();
  bytes.replace(4096, 4096, SealedCommits(0).Bytes(), 4096, 4096);
  MemoryFile out;
  EXPECT_EQ(Repair(MemoryWith(bytes), out).value().unmended.size(), 1U);
  EXPECT_TRUE(out.bytes() == bytes);
}

class SealedSalvage : public testing::Test {
 protected:
  absl::StatusOr<SalvageReport> Run(const std::string& bytes) {
    out_ = MemoryWith("");
    return Salvage(MemoryWith(bytes), out_, options_);
  }

  Recipe recipe_ = SealedCommits(0);
  const std::string good_ = recipe_.Bytes();
  const format::Commit commit_ = recipe_.Open()->commit();
  WriteOptions options_ = {.encryption = {.keys = FixedKeys()}};
  std::shared_ptr<MemoryFile> out_;
};

TEST_F(SealedSalvage, KeepsTheKeysUnlessToldOtherwise) {
  const std::string bad = Scrambled(Scrambled(good_, 0, 4096),
                                    commit_.segments[0].frame.offset + 90, 1);
  ASSERT_OK_AND_ASSIGN(const SalvageReport report, Run(bad));
  EXPECT_THAT(report.lost, ElementsAre("a"));
  EXPECT_THAT(report.unconfirmed, IsEmpty());
  EXPECT_FALSE(report.unaccounted);
  ASSERT_OK_AND_ASSIGN(const auto saved, OpenSealed(out_->bytes()));
  EXPECT_EQ(saved->key()->table().slots, recipe_.Open()->key()->table().slots);
  const Files left = {{"b", "bandana\n"}};
  EXPECT_EQ(ReadFiles(*saved).value(), left);

  options_.encryption.mode = Encryption::kOff;
  ASSERT_OK(Run(bad));
  EXPECT_EQ(ReadFiles(*OpenBytes(out_->bytes()).value()).value(), left);
  for (const auto& keys : {FixedKeys('x'), {}}) {
    options_.encryption.keys = keys;
    EXPECT_TRUE(absl::IsUnauthenticated(Run(bad).status()));
  }
}

TEST_F(SealedSalvage, CannotConfirmWhatNoCommitNames) {
  for (const uint64_t end :
       {commit_.offset, commit_.segments.back().frame.end()}) {
    ASSERT_OK_AND_ASSIGN(const SalvageReport report, Run(good_.substr(0, end)));
    EXPECT_EQ(SealedFiles(out_->bytes()).value(), recipe_.files());
    EXPECT_THAT(report.unconfirmed, ElementsAre("b"));
    EXPECT_TRUE(report.unaccounted);
  }
}

TEST_F(SealedSalvage, ConfirmsTheSegmentsOfACommitWhoseCatalogIsLost) {
  ASSERT_OK_AND_ASSIGN(
      const SalvageReport report,
      Run(Scrambled(good_, commit_.catalogs.back().frame.offset + 90, 1)));
  EXPECT_EQ(SealedFiles(out_->bytes()).value(), recipe_.files());
  EXPECT_THAT(report.unconfirmed, IsEmpty());
}

}  // namespace
}  // namespace tally::test
