#include "lib/files/extract/extract.h"

#include <gtest/gtest.h>

#include <filesystem>

#include "tests/common/heard.h"
#include "tests/common/recipe.h"
#include "tests/common/scratch.h"
#include "tests/common/status.h"

namespace tally {
namespace {

Member Symlink(std::string path, std::string target) {
  return {.path = std::move(path),
          .type = MemberType::kSymlink,
          .mode = 0777,
          .extras = Shared<Extras>({.link_target = std::move(target)})};
}

Member Directory(std::string path) {
  return {
      .path = std::move(path), .type = MemberType::kDirectory, .mode = 0755};
}

Member Linked(std::string path, uint64_t group) {
  return {.path = std::move(path), .mode = 0644, .link_group = group};
}

// Each test runs with both kinds of temporary file, beside a file to keep safe.
class ExtractTest
    : public ::testing::TestWithParam<Destination::TemporaryFiles> {
 protected:
  ExtractTest() {
    scratch_.Write("outside/precious", "precious");
    options_.directory = scratch_.Path("out");
  }

  void TearDown() override {
    EXPECT_EQ(scratch_.Run("ls -A outside; ls -A | grep -vx out").out,
              "precious\noutside\n");
    EXPECT_EQ(scratch_.Read("outside/precious"), "precious");
  }

  absl::Status ExtractAll(const Archive& archive) {
    return ExtractMembers(archive, archive.catalog().All().value(), options_,
                          resources_, heard_.listener(), GetParam());
  }
  absl::Status ExtractAll() { return ExtractAll(*recipe_.Open()); }

  // Each path with its type, as find prints it.
  std::string Listing() {
    return scratch_
        .Run("find out -mindepth 1 -printf '%P:%y\\n' | LC_ALL=C sort | xargs")
        .out;
  }

  test::Scratch scratch_;
  test::Recipe recipe_;
  test::Heard heard_;
  ExtractOptions options_;
  Resources resources_;
};

INSTANTIATE_TEST_SUITE_P(
    TemporaryFiles, ExtractTest,
    ::testing::Values(Destination::TemporaryFiles::kUnnamed,
                      Destination::TemporaryFiles::kNamed));

TEST_P(ExtractTest, RefusesPathsThatLeaveTheDirectory) {
  const std::string absolute = scratch_.Path("outside/new");
  for (const std::string path : {"../outside/precious", "a/../../new", "..",
                                 "./b", "c//d", absolute.c_str()}) {
    recipe_.File(path, "hostile");
  }
  recipe_.File("..fine", "text");
  ASSERT_OK(ExtractAll());
  EXPECT_EQ(Listing(), "..fine:f\n");
  EXPECT_EQ(std::ranges::count(heard_.errors, '\n'), 6) << heard_.errors;
}

TEST_P(ExtractTest, RefusesMembersBelowItsOwnLinks) {
  recipe_.Put(Symlink("a", "../outside")).File("a.txt", "text");
  recipe_.File("a/precious", "hostile").Put(Directory("a/sub"));
  ASSERT_OK(ExtractAll());
  EXPECT_EQ(Listing(), "a.txt:f a:l\n");
  EXPECT_EQ(heard_.errors,
            "a/precious: refused: the member a is not a directory\n"
            "a/sub: refused: the member a is not a directory\n");
}

TEST_P(ExtractTest, RefusesWhatStrippingPutsBelowALink) {
  recipe_.Put(Symlink("x/a", "../outside")).File("y/a/precious", "hostile");
  recipe_.File("x/f", "first").File("y/f", "last").File("top", "");
  options_.strip_components = 1;
  ASSERT_OK(ExtractAll());
  EXPECT_EQ(Listing(), "a:l f:f\n");
  EXPECT_EQ(scratch_.Read("out/f"), "last");
  EXPECT_EQ(heard_.notices, "f: a later member takes the same name\n");
}

TEST_P(ExtractTest, WritesThroughNoLinkThatIsAlreadyThere) {
  scratch_.Run(
      R"(mkdir out; cd out; ln -s ../outside implied; ln -s ../outside listed
                  ln -s ../outside/precious soft; ln ../outside/precious hard)");
  recipe_.Put(Directory("listed"));
  for (const char* path :
       {"implied/precious", "listed/precious", "soft", "hard"}) {
    recipe_.File(path, "new");
  }
  ASSERT_OK(ExtractAll());
  EXPECT_EQ(Listing(), "hard:f implied:l listed/precious:f listed:d soft:f\n");
  EXPECT_EQ(heard_.errors,
            "implied/precious: will not follow the symbolic link implied\n");
}

TEST_P(ExtractTest, LinksOnlyMembersThatAreTheSame) {
  Member link = Symlink("a", "../outside/precious");
  link.link_group = 1;
  recipe_.writer().NewLinkGroup();
  recipe_.writer().NewLinkGroup();
  recipe_.Put(link).Put(Linked("b", 1), "bytes");
  recipe_.Put(Linked("c", 2), "same").Put(Linked("d/e", 2), "same");
  recipe_.Put(Linked("f", 2), "other");
  ASSERT_OK(ExtractAll());
  EXPECT_EQ(scratch_.Run("cd out; stat -c %h a b c d/e f | xargs; cat b f").out,
            "1 1 2 2 1\nbytesother");
}

TEST_P(ExtractTest, KeepsExistingFilesAndLinksToNoneOfThem) {
  scratch_.Write("out/a", "mine");
  const uint64_t group = recipe_.writer().NewLinkGroup();
  for (const char* path : {"a", "b", "c"})
    recipe_.Put(Linked(path, group), "new");
  options_.keep_existing = true;
  ASSERT_OK(ExtractAll());
  EXPECT_EQ(scratch_.Run("cd out; stat -c %h a b c | xargs; cat a b").out,
            "1 2 2\nminenew");
}

TEST_P(ExtractTest, AFileReplacesOnlyAnEmptyDirectory) {
  scratch_.Run("mkdir -p out/empty out/full/x");
  recipe_.File("empty", "1").File("full", "2");
  ASSERT_OK(ExtractAll());
  EXPECT_EQ(Listing(), "empty:f full/x:d full:d\n");
  EXPECT_EQ(heard_.errors, "full: Directory not empty\n");
}

TEST_P(ExtractTest, ADamagedMemberIsNamedAndReplacesNothing) {
  recipe_.Stored("bad", "FRAGILE").Commit().File("good", "text");
  std::string bytes = recipe_.Bytes();
  bytes.at(bytes.find("FRAGILE")) ^= 1;
  scratch_.Write("out/bad", "old");
  ASSERT_OK(ExtractAll(*test::OpenBytes(bytes).value()));
  EXPECT_TRUE(heard_.errors.starts_with("bad: ")) << heard_.errors;
  EXPECT_EQ(Listing(), "bad:f good:f\n");
  EXPECT_EQ(scratch_.Read("out/bad"), "old");
}

TEST_P(ExtractTest, TheBoundIsCheckedBeforeAnythingIsWritten) {
  recipe_.File("a", "12345").Sparse("b", std::string(5, '\0'));
  options_.max_bytes = 9;
  EXPECT_TRUE(absl::IsOutOfRange(ExtractAll()));
  EXPECT_FALSE(std::filesystem::exists(scratch_.Path("out")));
  options_.max_bytes = 10;
  EXPECT_OK(ExtractAll());
}

TEST_P(ExtractTest, AStopLeavesNoTemporaryFile) {
  // The first bytes that count as done are in the temporary file.
  struct : Watcher {
    void Expect(uint64_t) override {}
    bool Advance(uint64_t bytes) override { return bytes == 0; }
  } watcher;
  resources_.progress = Progress(&watcher);
  recipe_.File("a", std::string(1000, 'a'));
  EXPECT_TRUE(absl::IsCancelled(ExtractAll()));
  EXPECT_EQ(Listing(), "\n");
  EXPECT_EQ(heard_.errors, "");
}

TEST_P(ExtractTest, WithholdsDevicesAndPrivileges) {
  const Shared<Extras> capable({.attributes = {{"security.capability", "x"}}});
  recipe_.Put({.path = "device", .type = MemberType::kBlockDevice});
  recipe_.Put({.path = "tool", .mode = 06755, .extras = capable}, "code");
  ASSERT_OK(ExtractAll());
  EXPECT_EQ(scratch_.Run("stat -c '%n %a' out/*").out, "out/tool 755\n");
  EXPECT_EQ(heard_.warnings, "device: device skipped\n");
  EXPECT_EQ(heard_.notices,
            "tool: capabilities dropped\n"
            "tool: set-id bits dropped\n");
}

TEST_P(ExtractTest, RandomArchivesComeBack) {
  std::mt19937 random(7);
  resources_.threads = 3;
  for (int round = 0; round < 10; ++round) {
    std::filesystem::remove_all(options_.directory);
    test::Recipe recipe = test::RandomRecipe(random, {"ab\n\0", 4});
    if (recipe.files().contains("d")) recipe.Remove("d");  // It has "d/a" too.
    ASSERT_OK(ExtractAll(*recipe.Open()));
    for (const auto& [path, bytes] : recipe.files()) {
      ASSERT_EQ(scratch_.Read("out/" + path), bytes) << path;
    }
  }
  EXPECT_EQ(heard_.errors + heard_.warnings, "");
}

}  // namespace
}  // namespace tally
