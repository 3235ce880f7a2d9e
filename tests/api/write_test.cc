#include <filesystem>

#include "tests/api/archives.h"

namespace tally::test {
namespace {

TEST_F(Api, PacksAddsAndRemovesFiles) {
  scratch_.Write("in/d/a", "one");
  scratch_.Write("in/d/a.tmp", "no");
  const std::string path = scratch_.Path("a");
  const FileSet files = {
      .paths = {"d"}, .directory = scratch_.Path("in"), .exclude = {"*.tmp"}};
  std::vector<std::string> changed;
  const ChangeOptions options = {
      .changed = [&](std::string_view each) { changed.emplace_back(each); }};

  EXPECT_EQ(PackFiles(path, files, options).value(), (CommitInfo{1, 2, 3}));
  EXPECT_THAT(PackFiles(path, files), FailsWith(kAlreadyExists));
  EXPECT_EQ(AddFiles(path, files, options).value().number, 1);
  scratch_.Write("in/d/a", "three");
  EXPECT_EQ(AddFiles(path, files, options).value(), (CommitInfo{2, 2, 5}));
  EXPECT_EQ(FilesIn(path), (Files{{"d/a", "three"}}));
  EXPECT_THAT(RemoveMembers(path, {"d/a", "none"}), FailsWith(kNotFound));
  EXPECT_THAT(RemoveMembers(path, {}), FailsWith(kInvalidArgument));
  EXPECT_EQ(RemoveMembers(path, {"d/?"}, options).value(),
            (CommitInfo{3, 1, 0}));
  EXPECT_THAT(changed, testing::UnorderedElementsAre("d", "d/a", "d/a", "d/a"));
  EXPECT_EQ(PackFiles(path, files, {.replace = true}).value().number, 1);
}

TEST_F(Api, AChangeKeepsToItsFormat) {
  const std::string path = scratch_.Path("a");
  const auto format = [&] {
    return Summarize(Reader::Open(path).value()).value().format_version;
  };
  for (const uint32_t unknown : {0U, FormatVersion() + 1}) {
    EXPECT_THAT(Transaction::Create(path, {.format = unknown}),
                FailsWith(kInvalidArgument));
  }
  ASSERT_OK_AND_ASSIGN(Transaction change, Transaction::Create(path));
  ASSERT_OK(change.Put({.path = "f"}, NumberedLines(1000)));
  ASSERT_OK(change.Commit());
  EXPECT_EQ(format(), 2);
  EXPECT_THAT(Transaction::Update(path, {.format = 1}),
              FailsWith(kFailedPrecondition));
  ASSERT_OK(Compact(path, {.format = 1}));
  EXPECT_EQ(format(), 1);
  ASSERT_OK(Compact(path, {.format = 2}));
  EXPECT_EQ(format(), 2);
}

TEST_F(Api, ATransactionStoresMetadataAndSources) {
  using enum MemberInfo::Type;
  const std::string text = NumberedLines(1000);
  const std::vector<MemberInfo> members = {
      {.path = "d", .type = kDirectory, .mode = 01755, .mtime_seconds = -5},
      {.path = "d/f",
       .size = text.size(),
       .mtime_nanoseconds = 7,
       .uid = 1,
       .gid = 2,
       .user = "u",
       .group = "g"},
      {.path = "l", .type = kSymlink, .link_target = "d/f"}};
  ASSERT_OK_AND_ASSIGN(Transaction change,
                       Transaction::Create(scratch_.Path("a")));
  ASSERT_OK(change.Put(members[0]));
  ASSERT_OK(change.Put(members[1], StringSource(text)));
  ASSERT_OK(change.Put(members[2]));
  EXPECT_FALSE(change.Remove("none").value());
  EXPECT_FALSE(std::filesystem::exists(scratch_.Path("a")));
  ASSERT_OK(change.Commit());
  EXPECT_THAT(change.Put({.path = "late"}), FailsWith(kFailedPrecondition));

  ASSERT_OK_AND_ASSIGN(const Reader reader, Reader::Open(scratch_.Path("a")));
  for (const MemberInfo& member : members)
    EXPECT_EQ(reader.Find(member.path).value(), member);
  EXPECT_EQ(reader.Read("d/f").value(), text);
  EXPECT_THAT(reader.Read("l"), FailsWith(kInvalidArgument));
}

TEST_F(Api, EveryKindOfMemberComesBackFromASink) {
  using enum MemberInfo::Type;
  const std::vector<MemberInfo> members = {
      {.path = "a", .size = 3, .attributes = {{"user.a", "1"}, {"user.b", ""}}},
      {.path = "block", .type = kBlockDevice, .device_major = 8},
      {.path = "fifo", .type = kFifo},
      {.path = "link1", .size = 3, .link_group = 7},
      {.path = "link2", .size = 3, .link_group = 7},
      {.path = "null",
       .type = kCharacterDevice,
       .device_major = 1,
       .device_minor = 3}};
  CollectingSink sink;
  ASSERT_OK_AND_ASSIGN(Transaction change, Transaction::Create(sink));
  for (const MemberInfo& member : members)
    ASSERT_OK(change.Put(member, member.size > 0 ? "abc" : ""));
  EXPECT_EQ(change.NewLinkGroup().value(), 8);
  EXPECT_EQ(sink.finished, 0);
  ASSERT_OK(change.Commit());
  EXPECT_EQ(sink.finished, 1);

  ASSERT_OK_AND_ASSIGN(
      const Reader reader,
      Reader::Open(std::make_shared<StringSource>(sink.bytes)));
  for (const MemberInfo& member : members)
    EXPECT_EQ(reader.Find(member.path).value(), member);
  EXPECT_EQ(reader.Read("link2").value(), "abc");
}

TEST_F(Api, MergesIntoASinkAsIntoAFile) {
  const ArchiveSet archives = {
      .inputs = {{.path = Make("a", {{"f", "dropped"}, {"g", "same"}})},
                 {.path = Make("b", {{"f", "kept"}, {"h", "same"}})}},
      .on_conflict = OnConflict::kLast};
  CollectingSink sink;
  ASSERT_OK(Merge(sink, archives));
  ASSERT_OK(Merge(scratch_.Path("out"), archives));
  EXPECT_EQ(sink.bytes, scratch_.Read("out"));
  EXPECT_EQ(sink.finished, 1);
}

TEST_F(Api, ASinkThatFailsIsNotFinished) {
  CollectingSink sink;
  sink.fault = absl::UnavailableError("sink: gone");
  EXPECT_THAT(Transaction::Create(sink).value().Commit(),
              FailsWith(kUnavailable));
  EXPECT_EQ(sink.finished, 0);
}

TEST_F(Api, MembersOfOneLinkGroupKeepTheirOwnContents) {
  const std::string path = scratch_.Path("a");
  ASSERT_OK_AND_ASSIGN(Transaction change, Transaction::Create(path));
  ASSERT_OK(change.Put({.path = "a", .link_group = 1}, "one"));
  ASSERT_OK(change.Put({.path = "b", .link_group = 1}, "two"));
  ASSERT_OK(change.Commit());
  EXPECT_EQ(FilesIn(path), (Files{{"a", "one"}, {"b", "two"}}));
}

TEST_F(Api, OnlyAFileThatIsNoHardLinkIsPutFromAStream) {
  const std::string path = Make("a", {});
  const auto put = [&](const MemberInfo& member) {
    ASSIGN_OR_RETURN(Transaction change, Transaction::Update(path));
    StringStream stream("piped");
    RETURN_IF_ERROR(change.Put(member, stream));
    return change.Commit().status();
  };
  EXPECT_OK(put({.path = "f"}));
  EXPECT_THAT(put({.path = "g", .link_group = 1}), FailsWith(kInvalidArgument));
  EXPECT_THAT(put({.path = "d", .type = MemberInfo::Type::kDirectory}),
              FailsWith(kInvalidArgument));
  EXPECT_EQ(FilesIn(path), (Files{{"f", "piped"}}));
}

TEST_F(Api, APathIsFreeOnceAllBelowItIsRemoved) {
  // A step puts a file, or with "-" removes one.
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases = {
      {{"a/b", "-a/b", "a"}, "a"},
      {{"a/b", "a/b", "a/c/d", "-a/b", "-a/c/d", "a"}, "a"},
      {{"a/b", "a/b/c", "-a/b/c", "a"}, "a"},
      {{"a/b", "-a/b", "a", "a/c"}, "a/c"}};
  for (const auto& [steps, left] : cases) {
    const std::string path = Make("a", {{"a/old", ""}});
    ASSERT_OK_AND_ASSIGN(Transaction change, Transaction::Update(path));
    for (const std::string& step : steps) {
      ASSERT_OK(step[0] == '-' ? change.Remove(step.substr(1)).status()
                               : change.Put({.path = step}));
    }
    ASSERT_OK(change.Commit());
    EXPECT_EQ(FilesIn(path), (Files{{left, ""}}));
    std::filesystem::remove(path);
  }

  Transaction change = Transaction::Create(scratch_.Path("b")).value();
  ASSERT_OK(change.Put({.path = "a/b"}));
  ASSERT_OK(change.Put({.path = "a/c"}));
  ASSERT_OK(change.Remove("a/b"));
  EXPECT_THAT(change.Put({.path = "a"}), FailsWith(kInvalidArgument));
}

TEST_F(Api, ATransactionThatFailsOrIsDroppedIsUndone) {
  const std::string path = Make("a", {{"f", "old"}});
  const std::string before = scratch_.Read("a");
  ASSERT_OK(Transaction::Update(path).value().Put({.path = "f"}, "new"));
  for (const char* bad : {"", "/x", "x/", "a/../b", "a//b", "."}) {
    ASSERT_OK_AND_ASSIGN(Transaction change, Transaction::Update(path));
    EXPECT_TRUE(change.Remove("f").value());
    EXPECT_THAT(change.Put({.path = bad}), FailsWith(kInvalidArgument)) << bad;
    EXPECT_THAT(change.Commit(), FailsWith(kInvalidArgument));
  }
  EXPECT_EQ(scratch_.Read("a"), before);
  EXPECT_THAT(Transaction::Update(scratch_.Path("none")), FailsWith(kNotFound));
}

TEST_F(Api, MergesFilesAndSources) {
  Make("b", {{"f", "2"}, {"g", "3"}});
  std::vector<std::string> conflicts;
  ArchiveSet archives = {
      .inputs = {{.path = Make("a", {{"f", "1"}})},
                 {.source =
                      std::make_shared<StringSource>(scratch_.Read("b"))}},
      .conflict = [&](std::string_view each) { conflicts.emplace_back(each); }};
  const std::string out = scratch_.Path("out");
  EXPECT_THAT(Merge(out, archives), FailsWith(kAlreadyExists));
  EXPECT_THAT(conflicts, testing::ElementsAre("f"));

  archives.on_conflict = OnConflict::kLast;
  ASSERT_OK(Merge(out, archives));
  EXPECT_EQ(FilesIn(out), (Files{{"f", "2"}, {"g", "3"}}));
  archives.inputs[1].directory = "v2";
  ASSERT_OK(Merge(out, archives, {.replace = true}));
  EXPECT_EQ(FilesIn(out), (Files{{"f", "1"}, {"v2/f", "2"}, {"v2/g", "3"}}));
  archives.inputs[1].directory = "../up";
  EXPECT_THAT(Merge(out, archives, {.replace = true}),
              FailsWith(kInvalidArgument));
}

}  // namespace
}  // namespace tally::test
