#include "lib/files/common/path_resolver.h"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/stat.h>

#include <filesystem>
#include <random>

#include "lib/files/common/inode.h"
#include "tests/common/scratch.h"
#include "tests/common/status.h"

namespace tally {
namespace {

Descriptor OpenRoot(const test::Scratch& scratch) {
  return Descriptor(open(scratch.Path().c_str(), O_PATH));
}

int OpenDescriptors() {
  return std::distance(std::filesystem::directory_iterator("/proc/self/fd"),
                       {});
}

TEST(PathResolver, ReachesWhatThePathNamesInAnyOrder) {
  const test::Scratch scratch;
  const Descriptor root = OpenRoot(scratch);
  PathResolver resolver(root.get(), PathResolver::Missing::kCreate);
  std::mt19937 random(1);
  for (int round = 0; round < 300; ++round) {
    std::string directory;
    for (int depth = random() % 12; depth > 0; --depth) {
      directory += random() % 4 == 0 ? "aa/" : "a/";
    }
    ASSERT_OK_AND_ASSIGN(const PathAt place, resolver.Resolve(directory + "x"));
    struct stat reached;
    struct stat named;
    ASSERT_EQ(fstat(place.directory, &reached), 0);
    ASSERT_EQ(stat(scratch.Path(directory).c_str(), &named), 0);
    EXPECT_EQ(FileId::Of(reached), FileId::Of(named)) << directory;
    EXPECT_EQ(place.name, "x");
  }
}

TEST(PathResolver, HoldsFewDescriptorsInADeepTree) {
  const test::Scratch scratch;
  const Descriptor root = OpenRoot(scratch);
  const int before = OpenDescriptors();
  PathResolver resolver(root.get(), PathResolver::Missing::kCreate);
  std::string path;
  for (int depth = 0; depth < 300; ++depth) path += "d/";
  for (; !path.empty(); path.resize(path.size() - 2)) {
    ASSERT_OK(resolver.Resolve(path));
    ASSERT_LE(OpenDescriptors(), before + 9);
  }
}

TEST(PathResolver, FollowsLinksOnlyWhereTrusted) {
  const test::Scratch scratch;
  ASSERT_EQ(scratch.Run("mkdir d; ln -s d link; ln -s . d/loop").exit_code, 0);
  const Descriptor root = OpenRoot(scratch);
  EXPECT_OK(PathResolver(root.get()).Resolve("link/x", 4));
  EXPECT_EQ(PathResolver(root.get()).Resolve("link/x").status().message(),
            "link/x: will not follow the symbolic link link");
  EXPECT_EQ(
      PathResolver(root.get()).Resolve("link/loop/x", 4).status().message(),
      "link/loop/x: will not follow the symbolic link link/loop");
}

}  // namespace
}  // namespace tally
