// search.h and print.h.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <atomic>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/str_cat.h"
#include "tests/api/archives.h"

namespace tally::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

std::string Shown(const FoundLine& line) {
  std::string shown = absl::StrCat(line.archive, " ", std::string(line.path),
                                   line.context ? "-" : ":", line.number, " ",
                                   line.offset, " ", std::string(line.text));
  for (const auto [begin, end] : line.matches) {
    absl::StrAppend(&shown, " ", begin, "..", end);
  }
  return shown;
}

std::string Shown(const FoundMember& member) {
  return absl::StrCat(member.archive, " ", std::string(member.path), "=",
                      member.selected_lines);
}

class PrintedText final : public Sink {
 public:
  const std::string& name() const override { return name_; }
  absl::Status Append(std::string_view bytes) override {
    text += bytes;
    return failure;
  }
  absl::Status Finish() override {
    text += "<end>";
    return absl::OkStatus();
  }

  std::string text;
  absl::Status failure;

 private:
  const std::string name_ = "text";
};

class SearchApi : public Api {
 protected:
  using Results = std::vector<std::string>;

  // What is pushed, lines first, once it is seen to equal what is pulled.
  Results Found(SearchRequest request) const {
    request.sort_by_path = true;
    Results lines;
    Results members;
    const auto into = [](Results& results) {
      return [&results](const auto& found) {
        results.push_back(Shown(found));
        return true;
      };
    };
    const SearchTotals totals =
        Search(set_, request, {into(lines), into(members)}).value();
    lines.insert(lines.end(), members.begin(), members.end());

    std::vector<SearchBatch> batches;
    {
      SearchCursor cursor = SearchCursor::Start(set_, request).value();
      while (!batches.emplace_back(cursor.Next().value()).empty()) continue;
      EXPECT_TRUE(cursor.Next().value().empty());
      EXPECT_EQ(cursor.totals().selected_lines, totals.selected_lines);
    }
    Results pulled;
    for (const SearchBatch& batch : batches) {
      for (const FoundLine& line : batch.lines) into(pulled)(line);
    }
    for (const SearchBatch& batch : batches) {
      for (const FoundMember& member : batch.members) into(pulled)(member);
    }
    EXPECT_EQ(pulled, lines);
    return lines;
  }

  JobOptions Heard() {
    return {.notice = [this](const absl::Status& notice) {
      notices_.emplace_back(notice.message());
    }};
  }

  const std::string first_ =
      Make("a.tly", {{"d/x.c", "one\ntwo two\nthree\n"}, {"y\33.h", "four\n"}});
  const std::string second_ = Make("b.tly", {{"bin", {"two\0", 4}}});
  const ReaderSet set_{{first_, second_}, ReaderOptions()};
  Results notices_;
};

TEST_F(SearchApi, GivesLinesContextAndBinaryMembers) {
  EXPECT_THAT(Found({.patterns = {"two", "our"}, .lines = {.before = 1}}),
              ElementsAre("0 d/x.c-1 0 one", "0 d/x.c:2 4 two two 0..3 4..7",
                          "0 y\33.h:1 0 four 1..4", "1 bin=1"));
  EXPECT_THAT(
      Found({.patterns = {"^f*"}, .lines = {.max_count = 1}}),
      ElementsAre("0 d/x.c:1 0 one", "0 y\33.h:1 0 four 0..1", "1 bin=1"));
}

TEST_F(SearchApi, GivesEveryReport) {
  const auto report = [&](Report kind) {
    return Found({.patterns = {"t"}, .lines = {.report = kind}});
  };
  EXPECT_THAT(report(Report::kCount),
              ElementsAre("0 d/x.c=2", "0 y\33.h=0", "1 bin=1"));
  EXPECT_THAT(report(Report::kNameIfFound),
              ElementsAre("0 d/x.c=1", "1 bin=1"));
  EXPECT_THAT(report(Report::kNameIfAbsent), ElementsAre("0 y\33.h=0"));
  EXPECT_THAT(report(Report::kNothing), IsEmpty());
}

TEST_F(SearchApi, FiltersMembersAndKnowsGlobsThatCannotMatch) {
  SearchRequest request = {.patterns = {"o"}};
  EXPECT_TRUE(request.filter.Include("[^/]*.[ch]"));
  EXPECT_TRUE(request.filter.ExcludeDirectory("d/"));
  EXPECT_THAT(Found(request), ElementsAre("0 y\33.h:1 0 four 1..2"));
  for (const char* glob : {"d/*", "./d", "[a]/b", "a\\/b", "[a/b", "\\[/]"}) {
    EXPECT_FALSE(MemberFilter().Include(glob)) << glob;
    EXPECT_FALSE(MemberFilter().Exclude(glob)) << glob;
    EXPECT_FALSE(MemberFilter().ExcludeDirectory(glob)) << glob;
  }
  for (const char* glob : {"[]/]", "[![:alpha:]/]", "a\\"}) {
    EXPECT_TRUE(MemberFilter().Include(glob)) << glob;
  }
}

TEST_F(SearchApi, PrintsTextColourAndJson) {
  const ReaderSet one = Reader::Open(first_).value();
  const auto printed = [&](const char* pattern, const PrintOptions& print) {
    PrintedText out;
    EXPECT_OK(PrintSearch(one, {.patterns = {pattern}}, print, out));
    return out.text;
  };
  EXPECT_EQ(printed("two", {.byte_offsets = true, .only_matching = true}),
            "d/x.c:4:two\nd/x.c:8:two\n<end>");
  EXPECT_EQ(printed("four", {.escape_names = true}), "y\\033.h:four\n<end>");
  EXPECT_EQ(printed("four", {.with_name = false, .colors = Colors()}),
            "\33[01;31m\33[Kfour\33[m\33[K\n<end>");
  EXPECT_THAT(printed("two", {.json = true}),
              testing::ContainsRegex("\"summary\".*\"matches\":2...\n<end>"));
}

TEST_F(SearchApi, GivesNoticeOfWhatItDoesNotShow) {
  PrintedText out;
  ASSERT_OK(PrintSearch(set_, {{"*two"}, {.syntax = Syntax::kExtended}}, {},
                        out, Heard()));
  EXPECT_EQ(out.text, first_ + ":d/x.c:two two\n<end>");
  EXPECT_THAT(notices_, ElementsAre("* at start of expression",
                                    second_ + ":bin: binary file matches"));
}

TEST_F(SearchApi, CountsCompressedMembersWhenAsked) {
  const ReaderSet set =
      Reader::Open(Make("c.tly", {{"z", "\x1f\x8b\x08 a"}})).value();
  const auto counted = [&](const char* pattern, CountCompressed when) {
    return Search(set,
                  {.patterns = {pattern},
                   .lines = {.report = Report::kNothing},
                   .count_compressed = when},
                  {}, Heard())
        .value()
        .compressed_members;
  };
  EXPECT_EQ(counted("b", CountCompressed::kNever), 0);
  EXPECT_EQ(counted("a", CountCompressed::kIfNothingFound), 0);
  EXPECT_THAT(notices_, IsEmpty());
  EXPECT_EQ(counted("b", CountCompressed::kIfNothingFound), 1);
  EXPECT_THAT(notices_, ElementsAre("1 compressed member, z, could not be "
                                    "searched as text"));
  EXPECT_EQ(counted("a", CountCompressed::kAlways), 1);
}

TEST_F(SearchApi, GoesOnPastAnArchiveOnlyIfAsked) {
  const ReaderSet set({scratch_.Path("absent"), first_}, ReaderOptions());
  const SearchRequest request = {.patterns = {"one"}};
  const SearchVisitor visitor = {
      .line = [](const FoundLine& line) { return line.archive == 1; }};
  EXPECT_THAT(Search(set, request, visitor), FailsWith(kNotFound));
  EXPECT_THAT(SearchCursor::Start(set, request)->Next(), FailsWith(kNotFound));
  int problems = 0;
  const JobOptions job = {.problem = [&](const absl::Status&) { ++problems; }};
  EXPECT_EQ(Search(set, request, visitor, job).value().selected_lines, 1);
  EXPECT_EQ(problems, 1);
}

TEST_F(SearchApi, RefusesBadArgumentsAndReturnsTheCallersFailures) {
  const SearchRequest request = {.patterns = {"one"}};
  EXPECT_THAT(SearchCursor::Start(set_, {{"\\("}}),
              FailsWith(kInvalidArgument));
  EXPECT_THAT(Search(set_, request, {}), FailsWith(kInvalidArgument));
  EXPECT_THAT(Search(set_, request, {[](const FoundLine&) { return false; }}),
              FailsWith(kCancelled));
  const auto throws = [](const FoundLine&) -> bool {
    throw std::runtime_error("no");
  };
  EXPECT_THAT(Search(set_, request, {throws}), FailsWith(kAborted));
  PrintedText out;
  EXPECT_THAT(PrintSearch(set_, {.lines = {.report = Report::kCount}},
                          {.json = true}, out),
              FailsWith(kInvalidArgument));
  out.failure = absl::UnavailableError("full");
  EXPECT_THAT(PrintSearch(set_, request, {}, out), FailsWith(kUnavailable));
  EXPECT_FALSE(out.text.ends_with("<end>"));
}

TEST_F(SearchApi, CursorGivesBoundedBatchesAndStopsWhenDestroyed) {
  constexpr int kLines = 60000;
  const std::string big = Make("big.tly", {{"f", NumberedLines(kLines)}});
  std::atomic<size_t> searched = 0;
  const SearchRequest request = {
      .patterns = {""}, .explain = [&](size_t archive, std::string_view) {
        searched = archive + 1;
      }};
  {
    const ReaderSet many(std::vector(100, big));
    SearchCursor cursor = SearchCursor::Start(many, request).value();
    for (uint64_t seen = 0; seen < kLines;) {
      const SearchBatch batch = cursor.Next().value();
      ASSERT_LT(batch.lines.size(), kLines / 4);
      for (const FoundLine& line : batch.lines) {
        ASSERT_EQ(line.number, seen++ % kLines + 1);
      }
    }
  }
  EXPECT_LT(searched, 100);
}

TEST_F(SearchApi, CancelEndsAWaitForResults) {
  std::atomic<bool> returned = false;
  const JobOptions stalled = {.progress = [&](const JobProgress&) {
    returned.wait(false);
    return true;
  }};
  SearchCursor cursor = SearchCursor::Start(set_, {{"o"}}, stalled).value();
  std::thread other([&] { cursor.Cancel(); });
  EXPECT_THAT(cursor.Next(), FailsWith(kCancelled));
  returned = true;
  returned.notify_all();
  other.join();
}

}  // namespace
}  // namespace tally::test
