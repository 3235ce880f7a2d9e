// Random archives that try every way out of the destination at once.

#include <gtest/gtest.h>
#include <sys/stat.h>
#include <sys/xattr.h>

#include <filesystem>
#include <map>
#include <random>

#include "absl/strings/str_cat.h"
#include "lib/files/extract/extract.h"
#include "tests/common/recipe.h"
#include "tests/common/scratch.h"
#include "tests/common/status.h"

namespace tally {
namespace {

// The destination lies so deep that an escape would stay in the scratch
// directory. Beside it are files with the names that members have.
class HostileTest : public ::testing::Test {
 protected:
  HostileTest() {
    for (const char* victim : {"a/a", "a/b", "b"}) {
      scratch_.Write(std::string(kParent) + victim, "precious");
    }
    std::filesystem::create_directory(out_);
  }

  std::string Pick(std::initializer_list<std::string> choices) {
    return choices.begin()[random_() % choices.size()];
  }

  std::string RandomPath() {
    std::string path = random_() % 16 == 0 ? parent_ : "";
    for (uint32_t parts = random_() % 3; parts > 0; --parts) {
      path += Pick({"a/", "a/", "a/", "b/", "b/", "../", "./"});
    }
    return path + Pick({"a", "a", "a", "b", "b", "b", "..", "."});
  }

  std::string RandomTarget() {
    return Pick({"..", "../a", "../b", "../../a", "a", ".", parent_ + "a",
                 parent_ + "b", parent_ + "new"});
  }

  // Members come in pairs that are hard links if both are extracted.
  void PutRandomPair(test::Recipe& recipe) {
    using enum MemberType;
    constexpr MemberType kTypes[] = {kFile, kFile, kDirectory, kSymlink, kFifo};
    Member member{.type = kTypes[random_() % std::size(kTypes)],
                  .mode = static_cast<uint16_t>(0700 | random_() % 010000),
                  .mtime = {1},
                  .owner = Shared<Owner>({1234, 4321}),
                  .link_group = recipe.writer().NewLinkGroup()};
    Extras extras;
    if (member.type == kSymlink) extras.link_target = RandomTarget();
    if (random_() % 2 == 0) extras.attributes = {{"user.mark", "hostile"}};
    member.extras = Shared<Extras>(std::move(extras));
    for (int name = 0; name < 2; ++name) {
      member.path = RandomPath();
      recipe.Put(member, "hostile");
    }
  }

  ExtractOptions RandomOptions() {
    ExtractOptions options{.directory = out_};
    options.strip_components = random_() % 4 == 0;
    options.keep_existing = random_() % 4 == 0;
    options.owners = ExtractOptions::Owners::kByNumber;
    options.umask.reset();
    return options;
  }

  // All that a write, a link or new metadata would change, outside `out_`.
  std::map<std::string, std::string> Outside() const {
    std::map<std::string, std::string> found;
    for (std::filesystem::recursive_directory_iterator it(scratch_.Path()), end;
         it != end; ++it) {
      const std::string path = it->path();
      if (path == out_) {
        it.disable_recursion_pending();
        continue;
      }
      struct stat status;
      EXPECT_EQ(lstat(path.c_str(), &status), 0);
      found[path] = absl::StrCat(
          status.st_ino, " ", status.st_mode, " ", status.st_nlink, " ",
          status.st_uid, " ", status.st_size, " ", status.st_mtim.tv_sec, " ",
          status.st_mtim.tv_nsec, " ", llistxattr(path.c_str(), nullptr, 0));
    }
    return found;
  }

  static constexpr char kParent[] = "1/2/3/4/5/6/";

  std::mt19937 random_{1};
  const test::Scratch scratch_;
  const std::string parent_ = scratch_.Path(kParent);
  const std::string out_ = parent_ + "out";
};

TEST_F(HostileTest, NothingOutsideTheDestinationChanges) {
  const auto before = Outside();
  size_t made = 0;
  // Each archive meets the links that those before it left.
  for (int round = 0; round < 500; ++round) {
    test::Recipe recipe;
    for (int pair = 0; pair < 3; ++pair) PutRandomPair(recipe);
    const auto archive = recipe.Open();
    using enum Destination::TemporaryFiles;
    ASSERT_OK(ExtractMembers(*archive, archive->catalog().All().value(),
                             RandomOptions(), {.threads = 2}, {},
                             round % 2 == 0 ? kNamed : kUnnamed));
    ASSERT_EQ(Outside(), before) << "round " << round;
    if (round % 4 < 3) continue;
    for (const char* top : {"/a", "/b"}) {
      made += std::filesystem::remove_all(out_ + top);
    }
  }
  EXPECT_GT(made, 250U);
}

}  // namespace
}  // namespace tally
