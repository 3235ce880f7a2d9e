#include <gmock/gmock.h>

#include <set>

#include "format/header.h"
#include "format/parity.h"
#include "lib/archive/select.h"
#include "lib/recover/frames.h"
#include "lib/recover/repair.h"
#include "lib/recover/salvage.h"
#include "lib/recover/verify.h"
#include "tests/support/recipe.h"
#include "tests/support/status.h"

namespace tally::test {
namespace {

WriteOptions WithParity(uint32_t ppm) {
  WriteOptions options = TinyOptions();
  options.parity_ppm = ppm;
  return options;
}

Recipe TwoCommits(uint32_t parity_ppm) {
  Recipe recipe(WithParity(parity_ppm));
  recipe.File("a", "banana\n").File("gone", "bandana\n").Commit();
  recipe.Stored("s", "kept as it is")
      .File("b", "banana\n")
      .Remove("gone")
      .Commit();
  return recipe;
}

absl::StatusOr<Files> FilesIn(std::string bytes, Reporter mended = nullptr) {
  ASSIGN_OR_RETURN(const auto archive,
                   OpenBytes(std::move(bytes), {.mended = std::move(mended)}));
  return ReadFiles(*archive);
}

bool IsSound(std::string bytes) {
  const auto archive = OpenBytes(std::move(bytes));
  return archive.ok() && Verify(**archive, {})->sound();
}

std::string Repaired(std::string bytes) {
  MemoryFile out;
  const auto archive = OpenBytes(std::move(bytes));
  EXPECT_OK(archive);
  if (archive.ok()) {
    EXPECT_OK(Repair(**archive, out));
  }
  return out.bytes();
}

// What salvage recovers, and the paths that it reports lost.
std::pair<Files, std::vector<std::string>> Rescue(std::string bytes) {
  const auto out = std::make_shared<MemoryFile>();
  const auto result = Salvage(std::make_shared<MemoryFile>(std::move(bytes)),
                              out, TinyOptions());
  if (!result.ok()) return {};
  EXPECT_TRUE(IsSound(out->bytes()));
  return {*FilesIn(out->bytes()), result->lost};
}

void Wipe(std::string& bytes, uint64_t offset, uint64_t size) {
  for (char& byte : std::span(bytes).subspan(offset, size)) byte ^= 0x5a;
}

TEST(Damage, WithoutParityEveryFlipIsSeenAndNoneMisleads) {
  Recipe recipe = TwoCommits(0);
  const std::string good = recipe.Bytes();
  for (size_t offset = 0; offset < good.size(); ++offset) {
    std::string bad = good;
    bad[offset] ^= 1 << offset % 8;
    ASSERT_FALSE(IsSound(bad)) << offset;
    ASSERT_EQ(FilesIn(bad).value_or(recipe.files()), recipe.files()) << offset;
  }
}

TEST(Damage, WithParityEveryFlipIsSeenAndMended) {
  Recipe recipe(WithParity(format::kDefaultParityPpm));
  const std::string good = recipe.File("a", "banana\n").Bytes();
  // Parity shards are most of it, and all alike: those get a sample of flips.
  for (size_t offset = 0; offset < good.size();
       offset += good.size() - offset < 200 || offset < 400 ? 1 : 13) {
    std::string bad = good;
    bad[offset] ^= 1 << offset % 8;
    ASSERT_FALSE(IsSound(bad)) << offset;
    ASSERT_EQ(FilesIn(bad).value_or(Files()), recipe.files()) << offset;
    ASSERT_TRUE(Repaired(bad) == good) << offset;
  }
}

TEST(Damage, ACutNeverOpensAsAnOlderState) {
  for (const std::string& good :
       {TwoCommits(0).Bytes(), Recipe().File("a", "banana").Bytes()}) {
    for (size_t size = 1; size < good.size(); ++size) {
      ASSERT_THAT(
          OpenBytes(good.substr(0, size)).status().ToString(),
          testing::HasSubstr("truncated at offset " + std::to_string(size)));
    }
  }
}

TEST(Damage, ABurstAnywhereIsMended) {
  Recipe recipe = TwoCommits(format::kDefaultParityPpm);
  const std::string good = recipe.Bytes();
  for (size_t end = good.size() + 4000; end > 97; end -= 97) {
    const size_t begin = end - std::min(end, format::kBurstBytes);
    std::string bad = good;
    Wipe(bad, begin, std::min(end, good.size()) - begin);
    ASSERT_EQ(FilesIn(bad).value_or(Files()), recipe.files()) << begin;
    ASSERT_TRUE(Repaired(bad) == good) << begin;
  }
}

TEST(Damage, ABurstInEveryFrameAtOnceIsMendedWithAWarning) {
  std::mt19937 random(6);
  Recipe recipe(WriteOptions{.layout = {.segment_bytes = 300'000}});
  recipe.File("noise", RandomBytes(random, 700'000));
  recipe.File("text", RandomText(random, "abcdefgh\n", 700'000));
  const std::string good = recipe.Bytes();
  const auto frames = *FindFrames(MemoryFile(good), good.size());
  std::string bad = good;
  Wipe(bad, 0, format::kBurstBytes);
  for (const FoundFrame& frame :
       std::span(frames).subspan(1, frames.size() - 2)) {
    Wipe(bad,
         frame.place.offset +
             random() % (frame.place.shape.frame_bytes() - format::kBurstBytes),
         format::kBurstBytes);
  }
  Wipe(bad, good.size() - format::kBurstBytes, format::kBurstBytes);
  int warnings = 0;
  EXPECT_TRUE(FilesIn(bad, [&](const auto&) {
                ++warnings;
              }).value_or(Files()) == recipe.files());
  EXPECT_GE(warnings, 3);
  EXPECT_TRUE(Repaired(bad) == good);
}

TEST(Damage, ASectorThatCannotBeReadIsMended) {
  class BadSector final : public MemoryFile {
   public:
    using MemoryFile::MemoryFile;
    absl::Status Read(uint64_t offset, std::span<char> out) const override {
      if (offset < 8192 && offset + out.size() > 4096) {
        return SystemError(name(), EIO);
      }
      return MemoryFile::Read(offset, out);
    }
  };
  std::mt19937 random(7);
  Recipe recipe((WriteOptions()));
  recipe.File("a", RandomBytes(random, 50'000));
  ASSERT_OK_AND_ASSIGN(
      const auto archive,
      Archive::Open(std::make_shared<BadSector>(recipe.Bytes())));
  EXPECT_TRUE(ReadFiles(*archive).value_or(Files()) == recipe.files());
}

TEST(Damage, VerifyAndSalvageNameTheLostMembers) {
  Recipe recipe = TwoCommits(0);
  std::string bad = recipe.Bytes();
  Wipe(bad, recipe.Open()->commit().segments[0].frame.body_offset(), 8);
  ASSERT_OK_AND_ASSIGN(const Findings findings, Verify(**OpenBytes(bad), {}));
  EXPECT_FALSE(findings.mendable);
  EXPECT_THAT(findings.lost, testing::ElementsAre("a", "b"));
  const auto [files, lost] = Rescue(bad);
  EXPECT_EQ(files, (Files{{"s", "kept as it is"}}));
  EXPECT_EQ(lost, findings.lost);
}

TEST(Damage, ALostCatalogPageHidesItsPathsAndNoOthers) {
  Recipe recipe;
  for (int i = 100; i < 200; ++i) recipe.File(std::to_string(i), "");
  recipe.Commit();
  for (int i = 110; i < 170; i += 10) recipe.Remove(std::to_string(i));
  std::string bad = recipe.Bytes();
  // The last of its two pages removes 140, 150 and 160.
  const format::FramePlace frame = recipe.Open()->commit().catalogs.at(1).frame;
  Wipe(bad, frame.body_offset() + frame.shape.body_bytes - 1, 1);
  ASSERT_OK_AND_ASSIGN(const Selection selection, Select(**OpenBytes(bad), {}));
  ASSERT_EQ(selection.misses.size(), 1U);
  EXPECT_THAT(selection.misses[0].ToString(),
              testing::HasSubstr("from 140 on"));
  EXPECT_EQ(selection.members.size(), 37U);
  EXPECT_EQ(selection.members.back().path, "139");
}

TEST(Salvage, RecoversEverythingWithTheCommitGone) {
  for (uint32_t seed = 0; seed < 100; ++seed) {
    std::mt19937 random(seed);
    Recipe recipe;
    for (int i = 0; i < 8; ++i) {
      recipe.File(std::to_string(i), RandomText(random, "ab\n", i * i * 10));
    }
    recipe.Sparse("holes", {"\0\0a\0b\0\0", 7});
    const std::string cut =
        recipe.Bytes().substr(0, recipe.Open()->commit().offset);
    ASSERT_EQ(Rescue(cut).first, recipe.files()) << seed;
  }
}

TEST(Salvage, RecoversFilesFromSegmentsAlone) {
  Recipe recipe;
  recipe.File("a", "banana")
      .File("twin", "banana")
      .Sparse("h", {"\0a\0\0b\0", 6});
  recipe.File("inner.tly", Recipe().File("stranger", "x").Bytes());
  std::string cut = recipe.Bytes();
  cut.resize(recipe.Open()->commit().catalogs[0].frame.offset);
  Wipe(cut, 0, format::kHeaderBytes + 8);
  EXPECT_EQ(Rescue(cut).first, recipe.files());
}

TEST(Salvage, GivesOnlyBytesThatAPathOnceHad) {
  for (uint32_t seed = 0; seed < 40; ++seed) {
    std::mt19937 random(seed);
    Recipe recipe;
    std::set<std::pair<std::string, std::string>> versions;
    for (int i = 0; i < 12; ++i) {
      recipe.Put({.path = std::to_string(random() % 4), .mtime = {i}},
                 RandomText(random, "ab\n", 600));
      versions.insert(recipe.files().begin(), recipe.files().end());
      if (i % 4 == 3) recipe.Commit();
    }
    std::string bad = recipe.Bytes();
    for (int i = 0; i < 5; ++i) Wipe(bad, random() % (bad.size() - 50), 50);
    bad.resize(bad.size() - random() % (bad.size() / 2));
    for (const auto& file : Rescue(bad).first) {
      ASSERT_TRUE(versions.contains(file)) << seed << " " << file.first;
    }
  }
}

}  // namespace
}  // namespace tally::test
