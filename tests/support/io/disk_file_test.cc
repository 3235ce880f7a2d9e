#include "lib/support/io/disk_file.h"

#include "tests/common/scratch.h"
#include "tests/common/status.h"

namespace tally::test {
namespace {

absl::Status ReplaceWithNew(const std::string& path) {
  ASSIGN_OR_RETURN(const auto file,
                   NewFile::Create(path, NewFile::IfExists::kReplace, nullptr));
  RETURN_IF_ERROR(file->Write(0, "new"));
  return file->Publish();
}

TEST(NewFile, GivesTheRightsThatTheOldFileGave) {
  const Scratch scratch;
  const Outcome made = scratch.Run(
      "set -e; touch shared plain; chmod 600 shared; chmod 440 plain\n"
      "setfacl -m u:1234:rw shared; setfacl -d -m u:4321:rw .");
  if (made.exit_code != 0) GTEST_SKIP() << "no ACLs here";
  for (const std::string name : {"shared", "plain"}) {
    const std::string rights = scratch.Run("getfacl " + name).out;
    ASSERT_OK(ReplaceWithNew(scratch.Path(name)));
    EXPECT_EQ(scratch.Read(name), "new");
    EXPECT_EQ(scratch.Run("getfacl " + name).out, rights);
  }
}

TEST(NewFile, DoesNotReplaceAFileThatAppearsMeanwhile) {
  const Scratch scratch;
  ASSERT_OK_AND_ASSIGN(
      const auto file,
      NewFile::Create(scratch.Path("a"), NewFile::IfExists::kFail, nullptr));
  scratch.Write("a", "theirs");
  EXPECT_TRUE(absl::IsAlreadyExists(file->Publish()));
  EXPECT_EQ(scratch.Read("a"), "theirs");
}

}  // namespace
}  // namespace tally::test
