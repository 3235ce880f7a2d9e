#include <gmock/gmock.h>

#include <set>

#include "format/header.h"
#include "format/parity.h"
#include "lib/store/read/select.h"
#include "lib/store/recover/frames.h"
#include "lib/store/recover/repair.h"
#include "lib/store/recover/salvage.h"
#include "lib/store/recover/verify.h"
#include "tests/common/recipe.h"
#include "tests/common/rounds.h"
#include "tests/common/status.h"

namespace tally::test {
namespace {

WriteOptions WithParity(uint32_t ppm) {
  WriteOptions options = TinyOptions();
  options.parity_ppm = ppm;
  return options;
}

Recipe TwoCommits(uint32_t parity_ppm,
                  TextCodec codec = TextCodec::kPieceTrie) {
  Recipe recipe(WithParity(parity_ppm));
  recipe.Use(codec);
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
    EXPECT_OK(Repair((*archive)->source(), out));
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

// A file whose bytes from `begin` up to `end` cannot be read.
class BadDisk final : public MemoryFile {
 public:
  BadDisk(std::string bytes, uint64_t begin, uint64_t end)
      : MemoryFile(std::move(bytes)), begin_(begin), end_(end) {}

  absl::Status Read(uint64_t offset, std::span<char> out) const override {
    if (offset < end_ && offset + out.size() > begin_) {
      return SystemError(name(), EIO);
    }
    return MemoryFile::Read(offset, out);
  }

 private:
  const uint64_t begin_;
  const uint64_t end_;
};

TEST(Damage, WithoutParityEveryFlipIsSeenAndNoneMisleads) {
  for (const TextCodec codec : {TextCodec::kPieceTrie, TextCodec::kLineTrie}) {
    Recipe recipe = TwoCommits(0, codec);
    const std::string good = recipe.Bytes();
    for (size_t offset = 0; offset < good.size(); ++offset) {
      std::string bad = good;
      bad[offset] ^= 1 << offset % 8;
      ASSERT_FALSE(IsSound(bad)) << offset;
      ASSERT_EQ(FilesIn(bad).value_or(recipe.files()), recipe.files())
          << offset;
    }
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
  std::mt19937 random(7);
  Recipe recipe((WriteOptions()));
  recipe.File("a", RandomBytes(random, 50'000));
  ASSERT_OK_AND_ASSIGN(
      const auto archive,
      Archive::Open(std::make_shared<BadDisk>(recipe.Bytes(), 4096, 8192)));
  EXPECT_TRUE(ReadFiles(*archive).value_or(Files()) == recipe.files());
}

TEST(Damage, AFileThatCannotBeReadIsNotCalledForeignOrCut) {
  const std::string good = TwoCommits(0).Bytes();
  const auto failure = [](const std::string& bytes, uint64_t begin,
                          uint64_t end) {
    return Archive::Open(std::make_shared<BadDisk>(bytes, begin, end)).status();
  };
  const absl::Status fault = SystemError("memory", EIO);
  EXPECT_EQ(failure(good, 0, good.size()), fault);
  EXPECT_EQ(failure(good, format::kHeaderBytes, good.size()), fault);
  EXPECT_EQ(failure(good.substr(0, good.size() - 1), 0, 1), fault);
}

TEST(Damage, RepairPutsNoZerosForBytesThatItCannotRead) {
  std::mt19937 random(7);
  Recipe recipe((WriteOptions()));
  const std::string good =
      recipe.File("a", RandomBytes(random, 50'000)).Bytes();
  const auto repair = [&](uint64_t bad_end, File& out) {
    const auto disk = std::make_shared<BadDisk>(good, 4096, bad_end);
    return Repair(disk, out).status();
  };
  MemoryFile mended;
  EXPECT_OK(repair(8192, mended));
  EXPECT_TRUE(mended.bytes() == good);
  MemoryFile refused;
  EXPECT_THAT(repair(40'960, refused).ToString(),
              testing::HasSubstr("Input/output error"));
}

TEST(Damage, TheLostMembersCanBeRemovedOrReplacedTogether) {
  int partly_lost = 0;
  for (int seed = 0; seed < Rounds(200); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    Recipe recipe =
        RandomRecipe(random, "ab\n", TinyOptions(), kAllCodecs[seed % 3]);
    const auto segments = recipe.Open()->commit().segments;
    if (segments.empty()) continue;
    const format::SegmentEntry& hit = segments[random() % segments.size()];
    const uint64_t at =
        hit.frame.body_offset() + random() % hit.frame.shape.body_bytes;
    const std::string good = recipe.Bytes();
    ASSERT_OK(recipe.file()->Write(at, std::string(1, ~good[at])));

    ASSERT_OK_AND_ASSIGN(const VerifyReport findings,
                         Verify(*recipe.Open(), {}));
    for (const std::string& path : findings.lost) {
      if (random() % 2 == 0) {
        recipe.Remove(path);
      } else {
        recipe.File(path, std::string(recipe.files().at(path)));
      }
    }
    ASSERT_EQ(FilesIn(recipe.Bytes()).value_or(Files()), recipe.files());
    if (findings.lost.empty()) continue;
    partly_lost += findings.lost.size() < hit.pieces();
    ASSERT_EQ(recipe.Open()->commit().FindSegment(hit.id), nullptr);
    ASSERT_TRUE(IsSound(recipe.Bytes()));
  }
  EXPECT_GT(partly_lost, Rounds(10));
}

TEST(Damage, TheCountsAreExactOnceTheLastLostMemberHasGone) {
  Recipe recipe = TwoCommits(0);
  const auto frame = recipe.Open()->commit().segments[0].frame;
  ASSERT_OK(recipe.file()->Write(frame.body_offset(), "rot"));
  recipe.Remove("a").Commit();
  EXPECT_EQ(recipe.Open()->commit().content_bytes(), 20);
  EXPECT_THAT(Verify(*recipe.Open(), {})->lost, testing::ElementsAre("b"));
  recipe.Remove("s").Commit().File("b", "other").Commit();
  EXPECT_TRUE(IsSound(recipe.Bytes()));
}

TEST(Damage, StoringSomeLostMembersAgainKeepsTheCountsExact) {
  Recipe recipe = TwoCommits(0);
  const format::Commit before = recipe.Open()->commit();
  ASSERT_OK(
      recipe.file()->Write(before.segments[0].frame.body_offset(), "rot"));
  recipe.File("a", "banana\n").Commit();
  EXPECT_EQ(recipe.Open()->commit().byte_counts, before.byte_counts);
  EXPECT_THAT(Verify(*recipe.Open(), {})->lost, testing::ElementsAre("b"));
}

TEST(Damage, ALostCatalogIsNotBlamedOnTheWeights) {
  Recipe recipe = TwoCommits(0);
  std::string bad = recipe.Bytes();
  Wipe(bad, recipe.Open()->commit().catalogs[0].frame.body_offset() + 4, 1);
  ASSERT_OK_AND_ASSIGN(const VerifyReport findings,
                       Verify(**OpenBytes(bad), {}));
  ASSERT_FALSE(findings.sound());
  for (const absl::Status& damage : findings.damage) {
    EXPECT_EQ(damage.ToString().find("weights"), std::string::npos) << damage;
  }
}

TEST(Damage, VerifyAndSalvageNameTheLostMembers) {
  Recipe recipe = TwoCommits(0);
  std::string bad = recipe.Bytes();
  Wipe(bad, recipe.Open()->commit().segments[0].frame.body_offset(), 8);
  ASSERT_OK_AND_ASSIGN(const VerifyReport findings,
                       Verify(**OpenBytes(bad), {}));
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
  for (int seed = 0; seed < Rounds(100); ++seed) {
    std::mt19937 random(seed);
    Recipe recipe;
    recipe.Use(seed % 2 == 0 ? TextCodec::kPieceTrie : TextCodec::kLineTrie);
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

TEST(Salvage, NamesTheMembersOfWhichItHasAnEarlierVersion) {
  std::mt19937 random(3);
  Recipe recipe;
  recipe.File("kept", "same")
      .Put({.path = "log", .mtime = {1}}, "old")
      .Commit();
  const uint64_t first_end = recipe.Bytes().size();
  recipe.Put({.path = "log", .mtime = {2}}, RandomString(random, 600, "ab\n"));
  const format::Commit commit = recipe.Open()->commit();
  std::string headless = recipe.Bytes().substr(0, commit.offset);
  Wipe(headless, commit.segments.back().frame.body_offset(), 8);
  ASSERT_EQ(commit.segments[1].frame.offset, first_end);

  using Paths = std::vector<std::string>;
  const auto outdated = [](std::string bytes) {
    return Salvage(std::make_shared<MemoryFile>(std::move(bytes)),
                   std::make_shared<MemoryFile>(), TinyOptions())
        .value()
        .outdated;
  };
  const std::string cut = headless.substr(0, commit.segments[1].frame.end());
  EXPECT_EQ(Rescue(cut).first, (Files{{"kept", "same"}, {"log", "old"}}));
  EXPECT_EQ(outdated(cut), Paths{"log"});
  EXPECT_EQ(outdated(headless), Paths{"log"});
  EXPECT_EQ(outdated(recipe.Bytes().substr(0, commit.offset)), Paths());
}

TEST(Salvage, DoesNotVouchForAnEndThatItJoinedByLength) {
  Recipe recipe;
  recipe.File("log", "old\n").File("other", "new\n").Commit();
  recipe.File("log", "new\n").Commit();  // Shared, so no segment names it.
  Member log = *recipe.writer().Find("log").value();
  log.extents.back().newlines = 1;
  log.extents.back().ends_line = true;
  MemoryContent end("more\n");
  ASSERT_OK(recipe.writer().Append(log, end));
  std::string bytes = recipe.Bytes();
  const auto unconfirmed = [&] {
    return Salvage(std::make_shared<MemoryFile>(bytes),
                   std::make_shared<MemoryFile>(), TinyOptions())
        .value()
        .unconfirmed;
  };
  EXPECT_THAT(unconfirmed(), testing::IsEmpty());
  ASSERT_OK_AND_ASSIGN(const auto frames,
                       FindFrames(MemoryFile(bytes), bytes.size()));
  for (const FoundFrame& frame : frames) {
    if (frame.kind != format::FrameKind::kCatalog) continue;
    Wipe(bytes, frame.place.offset, frame.place.shape.frame_bytes());
  }
  bytes.resize(frames.back().place.offset);
  EXPECT_THAT(unconfirmed(), testing::ElementsAre("log"));
}

TEST(Salvage, KeepsTheLatestNote) {
  WriteOptions options = TinyOptions();
  options.note = {86400, "v1"};
  const auto out = std::make_shared<MemoryFile>();
  ASSERT_OK(Salvage(Recipe(options).File("a", "b").file(), out, {}));
  ASSERT_OK_AND_ASSIGN(const auto saved, Archive::Open(out));
  EXPECT_EQ(ReadNote(saved->frames(), saved->commit()).value(), options.note);
}

TEST(Salvage, KeepsParityAboveTheDefault) {
  const auto salvaged_parity = [](uint32_t ppm) {
    const auto out = std::make_shared<MemoryFile>();
    EXPECT_OK(Salvage(TwoCommits(ppm).file(), out, {}));
    return Archive::Open(out).value()->commit().parity_ppm;
  };
  EXPECT_EQ(salvaged_parity(100'000), 100'000U);
  EXPECT_EQ(salvaged_parity(0), format::kDefaultParityPpm);
}

TEST(Salvage, GivesOnlyBytesThatAPathOnceHad) {
  for (int seed = 0; seed < Rounds(40); ++seed) {
    std::mt19937 random(seed);
    Recipe recipe;
    std::set<std::pair<std::string, std::string>> versions;
    for (int i = 0; i < 12; ++i) {
      recipe.Put({.path = std::to_string(random() % 4), .mtime = {i}},
                 RandomText(random, "ab\n", 600));
      versions.insert(recipe.files().begin(), recipe.files().end());
      if (i % 4 != 3) continue;
      recipe.Use(seed % 3 == 0 ? TextCodec::kPieceTrie : TextCodec::kLineTrie);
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
