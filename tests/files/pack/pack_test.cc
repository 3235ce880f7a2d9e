#include "lib/files/pack/pack.h"

#include <gtest/gtest.h>

#include <filesystem>
#include <functional>
#include <random>

#include "lib/files/extract/extract.h"
#include "tests/common/heard.h"
#include "tests/common/recipe.h"
#include "tests/common/scratch.h"
#include "tests/common/status.h"

namespace tally {
namespace {

// An archive that lets a test act at the moment it is first written to.
class WatchedFile final : public MemoryFile {
 public:
  absl::Status Write(uint64_t offset, std::string_view bytes) override {
    if (on_write) std::exchange(on_write, nullptr)();
    return MemoryFile::Write(offset, bytes);
  }

  std::function<void()> on_write;
};

// Enough for several tiny segments, so that one is written while it is read.
std::string Filler() {
  std::mt19937 random(0);
  return test::RandomBytes(random, 2000);
}

class PackTest : public ::testing::Test {
 protected:
  void Write(const test::Files& files) {
    for (const auto& [path, bytes] : files) scratch_.Write(path, bytes);
  }

  // Packs the scratch directory, or adds it if it has been packed.
  format::Commit PackAll() {
    pack_.files.paths = {"."};
    pack_.files.directory = scratch_.Path();
    const auto writer = (file_->bytes().empty() ? Writer::Create(file_, write_)
                                                : Writer::Update(file_, write_))
                            .value();
    EXPECT_OK(Pack(pack_, heard_.listener(), *writer));
    return writer->Commit().value();
  }

  std::unique_ptr<Archive> Open() { return Archive::Open(file_).value(); }
  test::Files Packed() { return test::ReadFiles(*Open()).value(); }
  Member Find(const std::string& path) {
    return Open()->catalog().Find(path).value().value_or(Member());
  }

  test::Scratch scratch_;
  test::Heard heard_;
  PackOptions pack_;
  WriteOptions write_ = test::TinyOptions();
  std::shared_ptr<WatchedFile> file_ = std::make_shared<WatchedFile>();
};

TEST_F(PackTest, EveryLengthUpTo300ComesBack) {
  std::mt19937 random(5);
  test::Files files;
  for (size_t size = 0; size <= 300; ++size) {
    files["noise" + std::to_string(size)] = test::RandomBytes(random, size);
    files["run" + std::to_string(size)] = std::string(size, 'a');
  }
  Write(files);
  write_ = {};
  PackAll();
  const auto archive = Open();
  ASSERT_OK(ExtractMembers(*archive, archive->catalog().All().value(),
                           {.directory = scratch_.Path("out")}, {},
                           heard_.listener()));
  for (const auto& [path, bytes] : files) {
    ASSERT_EQ(scratch_.Read("out/" + path), bytes) << path;
  }
}

TEST_F(PackTest, TellsApartFilesThatDifferOnlyLate) {
  const std::string head(5000, 'h');
  const test::Files files = {{"a", head + "1"},  {"b", head + "2"},
                             {"c", head + "1"},  {"d", head + "3"},
                             {"e", head + "xy"}, {"f", head + "xz"}};
  Write(files);
  write_ = {};
  const format::Commit commit = PackAll();
  EXPECT_EQ(Packed(), files);
  ASSERT_EQ(commit.segments.size(), 1);
  EXPECT_EQ(commit.segments[0].text_bytes, 3 * 5001 + 2 * 5002);
}

TEST_F(PackTest, GivesEachCommonWeightItsOwnSegment) {
  const auto lines = [](char letter, size_t size) {
    return std::string(size, letter) + "\n";
  };
  scratch_.Write("once", lines('a', 800'000));
  for (const char* path : {"two/a", "two/b"}) {
    scratch_.Write(path, lines('b', 300'000));
  }
  for (const char* path : {"3a", "3b", "3c"}) scratch_.Write(path, "three");
  for (const char* path : {"4a", "4b", "4c"}) scratch_.Write(path, "four");
  std::filesystem::create_hard_link(scratch_.Path("4a"), scratch_.Path("4d"));
  write_ = {};

  std::vector<std::vector<uint64_t>> weights;
  for (const auto& segment : PackAll().segments) {
    weights.push_back(segment.Weights());
  }
  EXPECT_EQ(weights, (decltype(weights){{1}, {2}, {3, 4}}));
}

TEST_F(PackTest, PutsTheVersionsOfAFileInOneSegment) {
  for (const std::string name : {"a", "b", "c", "d"}) {
    for (const std::string release : {"v1/", "v2/"}) {
      scratch_.Write(release + name, std::string(5000, name[0]) + release);
    }
  }
  write_.layout = {.segment_bytes = 20'000};
  EXPECT_EQ(PackAll().segments.size(), 2);
  for (const std::string name : {"a", "b", "c", "d"}) {
    EXPECT_EQ(Find("v1/" + name).extents.at(0).piece.segment,
              Find("v2/" + name).extents.at(0).piece.segment);
  }
}

TEST_F(PackTest, WritesTheSameBytesOnAnyNumberOfThreads) {
  std::mt19937 random(6);
  for (int i = 0; i < 60; ++i) {
    scratch_.Write(std::to_string(i % 7) + "/" + std::to_string(i),
                   test::RandomText(random, "ab", 4));
  }
  PackAll();
  const std::string alone = file_->bytes();
  file_ = std::make_shared<WatchedFile>();
  write_.resources.threads = 5;
  PackAll();
  EXPECT_EQ(file_->bytes(), alone);
}

TEST_F(PackTest, WarnsOfFilesThatChangeAndHoldsTheRest) {
  Write({{"a", Filler()}, {"gone", "1"}, {"grows", "22"}, {"shrinks", "333"}});
  file_->on_write = [&] {
    std::filesystem::remove(scratch_.Path("gone"));
    Write({{"grows", "22 and more"}, {"shrinks", "3"}});
  };
  PackAll();
  EXPECT_EQ(heard_.warnings,
            "./gone: No such file or directory\n"
            "./grows: file grew as it was read\n"
            "./shrinks: file shrank as it was read\n");
  EXPECT_EQ(Packed(),
            (test::Files{
                {"a", Filler()}, {"grows", "22 and more"}, {"shrinks", "3"}}));
}

TEST_F(PackTest, ADuplicateIsReadAloneIfTheFirstChanges) {
  Write({{"a", Filler()}, {"first", "same"}, {"twin", "same"}});
  file_->on_write = [&] { scratch_.Write("first", "another"); };
  PackAll();
  EXPECT_EQ(heard_.warnings, "./first: file grew as it was read\n");
  EXPECT_EQ(
      Packed(),
      (test::Files{{"a", Filler()}, {"first", "another"}, {"twin", "same"}}));
}

TEST_F(PackTest, DoesNotFollowADirectoryThatBecomesALink) {
  Write({{"a", Filler()}, {"d/f", "mine"}, {"e/f", "else"}});
  pack_.files.exclude = {"e"};
  file_->on_write = [&] { scratch_.Run("rm -r d; ln -s e d"); };
  PackAll();
  EXPECT_EQ(heard_.warnings, "./d/f: will not follow the symbolic link ./d\n");
  EXPECT_FALSE(Packed().contains("d/f"));
}

TEST_F(PackTest, AddsNothingForUnchangedFiles) {
  Write({{"d/a", "alpha"}, {"empty", ""}});
  scratch_.Run("ln d/a link; ln -s d symlink; mkfifo fifo");
  PackAll();
  const std::string before = file_->bytes();
  for (const bool checksum : {false, true}) {
    pack_.files.checksum = checksum;
    PackAll();
    EXPECT_EQ(file_->bytes(), before);
  }
}

TEST_F(PackTest, NewMetadataKeepsTheExtents) {
  Write({{"mode", std::string(999, 'm')}, {"time", std::string(999, 't')}});
  const format::Commit first = PackAll();
  scratch_.Run("chmod 600 mode; touch -d @5 time");
  const format::Commit second = PackAll();
  EXPECT_EQ(second.replaced, 2);
  EXPECT_EQ(second.next_segment, first.next_segment);
  EXPECT_EQ(Find("mode").mode, 0600);
  EXPECT_EQ(Find("time").mtime, Time{5});
}

TEST_F(PackTest, AChangeThatKeepsSizeAndTimeNeedsALaterCtimeOrAChecksum) {
  const auto change_to = [&](const std::string& text) {
    scratch_.Run("printf " + text + " > f; touch -d @9 f");
    PackAll();
    return Packed()["f"];
  };
  struct stat& archive = pack_.archive.emplace();
  archive.st_mtime = archive.st_ctime = time(nullptr) + 1000;
  EXPECT_EQ(change_to("one"), "one");
  EXPECT_EQ(change_to("two"), "one");
  pack_.files.checksum = true;
  EXPECT_EQ(change_to("two"), "two");
  pack_.files.checksum = false;
  archive.st_mtime = 1000;
  EXPECT_EQ(change_to("six"), "six");
}

TEST_F(PackTest, AFileWithAClampedTimeIsCompared) {
  pack_.files.reproducible = true;
  pack_.files.source_date_epoch = 100;
  scratch_.Write("f", "old");
  PackAll();
  scratch_.Write("f", "new");
  PackAll();
  EXPECT_EQ(Packed()["f"], "new");
}

TEST_F(PackTest, LinkGroupsFollowTheLinks) {
  const auto groups = [&] {
    std::string letters;
    std::vector<uint64_t> seen = {0};
    for (const char* path : {"a", "b", "c", "d"}) {
      const uint64_t group = Find(path).link_group;
      if (!std::ranges::count(seen, group)) seen.push_back(group);
      letters += "-xy"[std::ranges::find(seen, group) - seen.begin()];
    }
    return letters;
  };
  scratch_.Write("b", "text");
  const format::Commit first = PackAll();
  scratch_.Run("ln b a; ln b c; ln b d");
  EXPECT_EQ(PackAll().next_segment, first.next_segment);
  EXPECT_EQ(groups(), "xxxx");
  scratch_.Run("rm c d; cp -p a c; ln c d");
  PackAll();
  EXPECT_EQ(groups(), "xxyy");
  scratch_.Run("rm b; cp -p a b");
  PackAll();
  EXPECT_EQ(groups(), "--xx");
}

TEST_F(PackTest, FilesAndDirectoriesReplaceEachOther) {
  Write({{"x/deep/f", "1"}, {"x.txt", "2"}, {"y", "3"}});
  PackAll();
  scratch_.Run("rm -r x y");
  Write({{"x", "4"}, {"y/f", "5"}});
  EXPECT_EQ(PackAll().members, 4);
  EXPECT_EQ(Packed(), (test::Files{{"x", "4"}, {"x.txt", "2"}, {"y/f", "5"}}));
  EXPECT_EQ(heard_.notices,
            "x: is no longer a directory; members removed below it: 2\n"
            "y: replaced by a directory\n");
}

}  // namespace
}  // namespace tally
