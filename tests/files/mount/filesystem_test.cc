// Names and metadata.

#include <gmock/gmock.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "tests/common/status.h"
#include "tests/files/mount/mounted.h"

namespace tally::test {
namespace {

using enum MemberType;
using namespace std::string_literals;

std::string Listing(const Mounted& mounted, const std::string& path) {
  std::string names;
  for (int i = 0; const auto entry = mounted->EntryAt(mounted.At(path), i);
       ++i) {
    names.append(entry->name).push_back(' ');
  }
  return names;
}

TEST(Filesystem, AnEmptyArchiveIsAnEmptyDirectory) {
  const Mounted mounted(Recipe().Bytes());
  EXPECT_EQ(Listing(mounted, ""), ". .. ");
  EXPECT_EQ(mounted.Stat("").st_mode, S_IFDIR | 0755U);
  EXPECT_EQ(mounted.Stat("").st_nlink, 2U);
  EXPECT_EQ(mounted->Usage().f_files, 1U);
}

TEST(Filesystem, GivesEachKindItsMetadata) {
  Recipe recipe;
  recipe
      .Put({.path = "file",
            .mode = 04751,
            .mtime = {-5, 7},
            .owner = Shared(Owner{1234, 5678, "", "no such group"})},
           std::string(513, 'x'))
      .Put({.path = "named", .owner = Shared(Owner{77, 88, "root", "root"})})
      .Put({.path = "dir", .type = kDirectory, .mode = 01700})
      .Put({.path = "fifo", .type = kFifo, .mode = 0600})
      .Put({.path = "link",
            .type = kSymlink,
            .mode = 0777,
            .extras = Shared(Extras{"../far"})})
      .Put({.path = "tty",
            .type = kCharacterDevice,
            .extras = Shared(Extras{"", 4, 300})})
      .Put({.path = "disk", .type = kBlockDevice});
  const Mounted mounted(recipe.Bytes());

  const struct stat file = mounted.Stat("file");
  EXPECT_EQ(file.st_mode, S_IFREG | 04751U);
  EXPECT_EQ(file.st_uid, 1234U);
  EXPECT_EQ(file.st_gid, 5678U);
  EXPECT_EQ(file.st_size, 513);
  EXPECT_EQ(file.st_blocks, 2);
  EXPECT_EQ(file.st_nlink, 1U);
  EXPECT_EQ(file.st_mtim.tv_sec, -5);
  EXPECT_EQ(file.st_mtim.tv_nsec, 7);
  EXPECT_EQ(mounted.Stat("named").st_uid, 0U);
  EXPECT_EQ(mounted.Stat("named").st_gid, 0U);
  EXPECT_EQ(mounted.Stat("dir").st_mode, S_IFDIR | 01700U);
  EXPECT_EQ(mounted.Stat("fifo").st_mode, S_IFIFO | 0600U);
  EXPECT_TRUE(S_ISLNK(mounted.Stat("link").st_mode));
  EXPECT_EQ(mounted.Stat("link").st_size, 6);
  EXPECT_EQ(mounted->LinkTarget(mounted.At("link")), "../far");
  EXPECT_TRUE(S_ISCHR(mounted.Stat("tty").st_mode));
  EXPECT_EQ(mounted.Stat("tty").st_rdev, makedev(4, 300));
  EXPECT_TRUE(S_ISBLK(mounted.Stat("disk").st_mode));

  EXPECT_EQ(mounted->Access(mounted.At("file"), R_OK | X_OK), 0);
  EXPECT_EQ(mounted->Access(mounted.At("file"), W_OK), EROFS);
  EXPECT_EQ(mounted->Access(mounted.At("named"), R_OK), 0);
  EXPECT_EQ(mounted->Access(mounted.At("named"), X_OK), EACCES);
}

TEST(Filesystem, GivesAttributes) {
  const Extras extras{.attributes = {{"user.a", ""}, {"user.b", "x\0y"s}}};
  const Mounted mounted(
      Recipe().Put({.path = "f", .extras = Shared(extras)}).Bytes());
  const InodeNumber file = mounted.At("f");
  EXPECT_EQ(mounted->AttributeNames(file), "user.a\0user.b\0"s);
  EXPECT_EQ(mounted->AttributeValue(file, "user.a"), "");
  EXPECT_EQ(mounted->AttributeValue(file, "user.b"), "x\0y"s);
  EXPECT_FALSE(mounted->AttributeValue(file, "user.c"));
  EXPECT_EQ(mounted->AttributeNames(InodeNumber::kRoot), "");
}

TEST(Filesystem, MakesTheDirectoriesThatPathsImply) {
  Recipe recipe;
  recipe.Add({{"a.c", "1"}, {"a/b/c", "2"}, {"a/d.h", "3"}, {"a/d/e", "4"}})
      .Put({.path = "a/d", .type = kDirectory, .mode = 0700, .mtime = {9}});
  const Mounted mounted(recipe.Bytes());
  EXPECT_EQ(Listing(mounted, ""), ". .. a a.c ");
  EXPECT_EQ(Listing(mounted, "a"), ". .. b d d.h ");
  EXPECT_EQ(mounted.Walk(), recipe.files());
  EXPECT_FALSE(mounted->Lookup(mounted.At("a"), "c"));
  EXPECT_EQ(mounted->EntryAt(mounted.At("a/b"), 0)->inode, mounted.At("a/b"));
  EXPECT_EQ(mounted->EntryAt(mounted.At("a/b"), 1)->inode, mounted.At("a"));

  const struct stat implied = mounted.Stat("a");
  EXPECT_EQ(implied.st_mode, S_IFDIR | 0755U);
  EXPECT_EQ(implied.st_uid, geteuid());
  EXPECT_EQ(implied.st_mtim.tv_sec, 9);
  EXPECT_EQ(implied.st_nlink, 4U);
  EXPECT_EQ(mounted.Stat("a/d").st_mode, S_IFDIR | 0700U);
  EXPECT_EQ(mounted.Stat("a/d").st_nlink, 2U);
}

TEST(Filesystem, HardLinksShareAnInodeAndCopiesDoNot) {
  Recipe recipe;
  const uint64_t group = recipe.writer().NewLinkGroup();
  for (const char* path : {"a", "d/b", "gone"}) {
    recipe.Put({.path = path, .link_group = group}, "same");
  }
  recipe.Put({.path = "liar", .link_group = group}, "other")
      .Put({.path = "copy"}, "same")
      .Commit()
      .Remove("gone");
  const Mounted mounted(recipe.Bytes());
  EXPECT_EQ(mounted.Stat("a").st_ino, mounted.Stat("d/b").st_ino);
  EXPECT_EQ(mounted.Stat("a").st_nlink, 2U);
  EXPECT_NE(mounted.Stat("copy").st_ino, mounted.Stat("a").st_ino);
  EXPECT_EQ(mounted.Stat("liar").st_nlink, 1U);
  EXPECT_EQ(mounted.Walk(), recipe.files());
}

TEST(Filesystem, LeavesOutWhatIsHostileAndSaysSo) {
  const std::string longest(255, 'n');
  const auto link = [](const char* path, size_t target_bytes) {
    return Member{.path = path,
                  .type = kSymlink,
                  .extras = Shared(Extras{std::string(target_bytes, 't')})};
  };
  Recipe recipe;
  for (const char* path : {"/etc/x", "../x", "d/../x", "d//x", "./x", ".", "..",
                           "both", "both.c", "both/x", "link/x"}) {
    recipe.File(path, "text");
  }
  recipe.File(longest, "text")
      .File(longest + "n/x", "text")
      .Put(link("link", 4095))
      .Put(link("far", 4096))
      .Put(link("nowhere", 0))
      .Put({.path = "device",
            .type = kBlockDevice,
            .extras = Shared(Extras{"", 4096, 0})})
      .Put({.path = "odd",
            .extras = Shared(Extras{.attributes = {{longest + "n", ""}}})});
  const Mounted mounted(recipe.Bytes());
  EXPECT_EQ(Listing(mounted, ""), ". .. both both.c link " + longest + " ");
  EXPECT_TRUE(S_ISREG(mounted.Stat("both").st_mode));
  EXPECT_EQ(std::ranges::count(mounted.heard.warnings, '\n'), 14);
  EXPECT_THAT(mounted.heard.warnings,
              testing::HasSubstr("both/x: refused: the member both is not"));
}

TEST(Filesystem, HoldsThePathWithTheMostParts) {
  std::string path = "d";
  while (path.size() < 65'535) path += "/d";
  const Mounted mounted(Recipe().File(path, "deep").Bytes());
  EXPECT_EQ(mounted.Read(path).value(), "deep");
}

TEST(Filesystem, DoesNotOpenWithPartOfItsCatalog) {
  Recipe recipe;
  std::string bytes = recipe.File("a", "1").File("b", "2").Bytes();
  const auto frame = recipe.Open()->commit().catalogs[0].frame;
  const size_t body_bytes = frame.shape.body_bytes;
  bytes.replace(frame.body_offset() + body_bytes / 2, body_bytes / 2,
                body_bytes / 2, '?');
  ASSERT_OK_AND_ASSIGN(const auto archive, OpenBytes(bytes));
  EXPECT_TRUE(absl::IsDataLoss(Filesystem::Open(*archive, {}, {}).status()));
}

}  // namespace
}  // namespace tally::test
