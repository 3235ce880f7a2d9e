#include <filesystem>
#include <stdexcept>

#include "format/header.h"
#include "tests/api/archives.h"

namespace tally::test {
namespace {

TEST_F(Api, ProgressRisesToTheTotal) {
  const std::string text = NumberedLines(20'000);
  scratch_.Write("f", text);
  JobProgress last;
  const auto watch = [&](const JobProgress& now) {
    EXPECT_GE(now.done, last.done);
    EXPECT_GE(now.total, std::max(now.done, last.total));
    last = now;
    return true;
  };
  ASSERT_OK(PackFiles(scratch_.Path("a"),
                      {.paths = {"f"}, .directory = scratch_.Path()},
                      {.job = {.progress = watch}}));
  EXPECT_EQ(last.done, text.size());
  EXPECT_EQ(last.total, text.size());
}

// Each change is cancelled at its first report, then at its second, and so on
// until it ends first.
TEST_F(Api, ACancelledChangeLeavesNoTrace) {
  const std::string path = Make("a", {{"old", NumberedLines(500)}, {"x", "x"}});
  const std::string fresh = scratch_.Path("fresh");
  scratch_.Write("f", NumberedLines(900));
  const FileSet files = {.paths = {"f"}, .directory = scratch_.Path()};
  const std::function<absl::StatusOr<CommitInfo>(const ChangeOptions&)>
      changes[] = {
          [&](const auto& options) { return PackFiles(fresh, files, options); },
          [&](const auto& options) { return AddFiles(path, files, options); },
          [&](const auto& options) {
            return RemoveMembers(path, {"x"}, options);
          },
          [&](const auto& options) {
            return Merge(fresh, {.inputs = {{path}}}, options);
          },
          [&](const auto& options) { return Compact(path, options); }};
  // The header may come to name the commit that was already the latest.
  const auto frames = [&] {
    return scratch_.Read("a").substr(format::kHeaderBytes);
  };
  for (const auto& change : changes) {
    const std::string before = frames();
    for (int allowed = 0;; ++allowed) {
      int reports = 0;
      const auto result = change({.job = {.progress = [&](const JobProgress&) {
                                    return ++reports <= allowed;
                                  }}});
      if (reports <= allowed) {
        ASSERT_OK(result);
        EXPECT_GE(allowed, 2);
        break;
      }
      ASSERT_THAT(result, FailsWith(kCancelled));
      ASSERT_EQ(reports, allowed + 1);
      ASSERT_TRUE(frames() == before);
      ASSERT_FALSE(std::filesystem::exists(fresh));
    }
    std::filesystem::remove(fresh);
  }
}

TEST_F(Api, QuestionsCanBeCancelled) {
  ASSERT_OK_AND_ASSIGN(const Reader reader,
                       Reader::Open(Make("a", {{"f", "text\n"}})));
  const JobOptions job = {.progress = [](const JobProgress&) { return false; }};
  const auto found = [](const FoundLine&) { return true; };
  EXPECT_THAT(reader.Count("t", job), FailsWith(kCancelled));
  EXPECT_THAT(reader.Next({}, job), FailsWith(kCancelled));
  EXPECT_THAT(reader.Search({.pattern = "t"}, found, job),
              FailsWith(kCancelled));
  const JobOptions later = {
      .progress = [](const JobProgress& now) { return now.done == 0; }};
  EXPECT_THAT(reader.Count("text", later), FailsWith(kCancelled));
  EXPECT_THAT(reader.Count("t", {.threads = -1}), FailsWith(kInvalidArgument));
}

TEST_F(Api, AnExceptionInACallbackAbortsTheCall) {
  const std::string path = Make("a", {{"f", "text\n"}});
  ASSERT_OK_AND_ASSIGN(const Reader reader, Reader::Open(path));
  const auto fail = [](const auto&) -> bool {
    throw std::runtime_error("thrown");
  };
  EXPECT_THAT(reader.List("", fail), FailsWith(kAborted));
  EXPECT_THAT(reader.Search({.pattern = "t"}, fail), FailsWith(kAborted));
  EXPECT_THAT(RemoveMembers(path, {"f"}, {.changed = fail}),
              FailsWith(kAborted));
  EXPECT_EQ(FilesIn(path).size(), 1);
}

TEST_F(Api, AProblemFailsAJobUnlessItIsHeard) {
  ASSERT_EQ(scratch_.Run("mkdir d; echo x >d/f; ln -s none d/l").exit_code, 0);
  const FileSet files = {
      .paths = {"d"}, .directory = scratch_.Path(), .dereference = true};
  EXPECT_THAT(PackFiles(scratch_.Path("a"), files), FailsWith(kNotFound));
  int problems = 0;
  ASSERT_OK(PackFiles(
      scratch_.Path("a"), files,
      {.job = {.problem = [&](const absl::Status&) { ++problems; }}}));
  EXPECT_EQ(problems, 1);
  EXPECT_EQ(FilesIn(scratch_.Path("a")), (Files{{"d/f", "x\n"}}));
}

}  // namespace
}  // namespace tally::test
