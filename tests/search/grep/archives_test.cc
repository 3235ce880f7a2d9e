// Searches of several archives, and of sources that fail.

#include <gtest/gtest.h>

#include <algorithm>
#include <atomic>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "tests/common/status.h"
#include "tests/search/grep/searching.h"

namespace tally::test {
namespace {

class SearchOfMany : public testing::Test {
 protected:
  // Archive `i` has a line of its number in a plain member and in a cut one.
  void MakeArchives(int count) {
    for (int i = 0; i < count; ++i) {
      const std::string line = "number " + std::to_string(i) + "\n";
      bytes_.push_back(Recipe()
                           .File("plain", line)
                           .File("cut", NumberedLines(1, 60) + line)
                           .Bytes());
    }
  }

  // Problems and explanations go among the output.
  absl::Status Run(const std::string& pattern, SearchOptions options) {
    out_.clear();
    options.problem = [&](const absl::Status&) { out_ += "problem\n"; };
    OutputSink sink = SinkInto(out_);
    const ArchiveList list = {bytes_.size(),
                              std::bind_front(&SearchOfMany::Open, this)};
    return Search(list, MatcherFor(pattern), options, sink).status();
  }

  absl::StatusOr<std::shared_ptr<const Archive>> Open(size_t index) {
    ASSIGN_OR_RETURN(std::shared_ptr<const Archive> archive,
                     OpenBytes(bytes_[index]));
    const std::lock_guard lock(mutex_);
    opened_.push_back(archive);
    most_open_ = std::max(
        most_open_, std::ranges::count(opened_, false,
                                       &std::weak_ptr<const Archive>::expired));
    return archive;
  }

  std::vector<std::string> bytes_;
  std::string out_;
  std::mutex mutex_;
  std::vector<std::weak_ptr<const Archive>> opened_;
  std::ptrdiff_t most_open_ = 0;
};

TEST_F(SearchOfMany, KeepsOutputAndProblemsInOrderAndFewArchivesOpen) {
  MakeArchives(30);
  bytes_[0] = bytes_[9] = "not an archive";
  for (const SearchOptions& usual :
       {SearchOptions{}, SearchOptions{.sort_by_path = true},
        SearchOptions{.lines = {.report = Report::kCount}}}) {
    std::string expected;
    for (const std::string& bytes : bytes_) {
      const auto archive = OpenBytes(bytes);
      expected += archive.ok()
                      ? SearchArchive(**archive, MatcherFor("num"), usual).out
                      : "problem\n";
    }
    SearchOptions options = usual;
    options.resources = {.threads = 4, .memory = 512 << 20};
    ASSERT_OK(Run("num", options));
    EXPECT_EQ(out_, expected);
  }
  EXPECT_EQ(most_open_, 8);
}

TEST_F(SearchOfMany, StopsAtTheAnswerToAQuietSearch) {
  MakeArchives(20);
  bytes_[3] = bytes_[5] = "not an archive";
  ASSERT_OK(Run("number 4$", {.lines = {.report = Report::kNothing},
                              .resources = {.threads = 4}}));
  EXPECT_EQ(out_, "problem\n");
  EXPECT_LT(opened_.size(), 8);
}

TEST_F(SearchOfMany, StopsWhenNoOneReads) {
  MakeArchives(20);
  const absl::Status closed = absl::CancelledError("closed");
  EXPECT_EQ(
      Run("number 2$",
          {.resources = {.threads = 4},
           .pause = [&] { return out_.empty() ? absl::OkStatus() : closed; }}),
      closed);
  EXPECT_LT(opened_.size(), 8);
}

TEST(SearchOfFailingSource, ReturnsTheFailureAndLosesNoMember) {
  Recipe recipe;
  recipe.File("a", "one 7\n").File("b", NumberedLines(1, 60));
  const std::string bytes =
      recipe.Sparse("c", std::string("x 7\0\0y\n", 7)).Bytes();
  const Matcher matcher = MatcherFor("7");
  SearchOptions options = {.lines = {.binary_files = BinaryFiles::kText}};
  options.filter.Exclude("d");
  const std::string expected =
      SearchArchive(*recipe.Open(), matcher, options).out;
  options.problem = [](const absl::Status& it) { ADD_FAILURE() << it; };
  for (const absl::Status& failure : {absl::UnavailableError("try again"),
                                      absl::ResourceExhaustedError("full")}) {
    int failed = 0;
    for (;; ++failed) {
      const auto source = std::make_shared<WatchedSource>(bytes);
      const auto archive = Archive::Open(source).value();
      source->FailOnce(source->reads() + failed, failure);
      std::string out;
      OutputSink sink = SinkInto(out);
      const absl::Status status =
          Search(*archive, matcher, options, sink).status();
      if (status.ok()) {
        EXPECT_EQ(out, expected);
        EXPECT_FALSE(source->has_failed());
        break;
      }
      EXPECT_EQ(status.code(), failure.code()) << status;
    }
    EXPECT_GT(failed, 5);
  }
}

}  // namespace
}  // namespace tally::test
