#include <optional>
#include <random>
#include <string>
#include <vector>

#include "tests/api/archives.h"

namespace tally::test {
namespace {

class ApiContent : public Api {
 protected:
  // What is read for each path. Notes the size of each read in `runs_`.
  std::vector<std::string> ReadEach(const std::vector<std::string>& paths,
                                    const ContentOptions& options) {
    ContentReader contents =
        ContentReader::Open(reader_, paths, options).value();
    std::vector<std::string> texts(paths.size());
    runs_.clear();
    while (const std::optional<size_t> file = contents.NextFile().value()) {
      for (std::string_view bytes;
           !(bytes = contents.Read().value()).empty();) {
        texts[*file] += bytes;
        runs_.push_back(bytes.size());
      }
    }
    return texts;
  }

  const std::string long_ = NumberedLines(25'000);
  const Reader reader_ =
      Reader::Open(
          Make("a.tly", {{"empty", ""}, {"long", long_}, {"short", "one\n"}}))
          .value();
  std::vector<size_t> runs_;
};

TEST_F(ApiContent, ACachedReaderGivesWhatReadDoes) {
  const CachedReader cached = CachedReader::Open(reader_).value();
  std::mt19937 random(1);
  for (int i = 0; i < 200; ++i) {
    const uint64_t offset = random() % long_.size();
    const uint64_t length = random() % 3000;
    ASSERT_EQ(cached.Read("long", offset, length).value(),
              long_.substr(offset, length));
  }
  EXPECT_EQ(cached.Read("short").value(), "one\n");
  EXPECT_EQ(cached.Read("short", 9).value(), "");
  for (const char* path : {"", "short/", "/short", "./short", "short/x"}) {
    EXPECT_THAT(cached.Read(path), FailsWith(kNotFound)) << path;
  }
}

TEST_F(ApiContent, GivesTheSameBytesInAnyOrderAndMemory) {
  for (const bool any_order : {false, true}) {
    for (const uint64_t memory : {0, 400'000}) {
      EXPECT_THAT(ReadEach({"short", "long", "empty", "short"},
                           {.any_order = any_order, .job = {.memory = memory}}),
                  testing::ElementsAre("one\n", long_, "", "one\n"));
      if (memory > 0) {
        EXPECT_THAT(runs_, testing::Each(testing::Lt(memory / 4)));
      }
    }
  }
}

TEST_F(ApiContent, ReadsARangeOfEachFile) {
  using enum ContentRange::Unit;
  const std::string last =
      long_.substr(long_.rfind('\n', long_.size() - 2) + 1);
  EXPECT_THAT(
      ReadEach({"long", "empty", "short"}, {.range = {kLines, 0, 1, true}}),
      testing::ElementsAre(last, "", "one\n"));
  EXPECT_THAT(ReadEach({"long", "short"}, {.range = {kLines, 1}}),
              testing::ElementsAre(long_.substr(2), ""));
  EXPECT_THAT(ReadEach({"long", "short"}, {.range = {kBytes, 2, 9}}),
              testing::ElementsAre(long_.substr(2, 7), "e\n"));
}

TEST_F(ApiContent, AQuickStartGivesLittleAtFirst) {
  EXPECT_THAT(ReadEach({"long", "long"}, {.quick_start = true}),
              testing::ElementsAre(long_, long_));
  EXPECT_LT(runs_.at(0), 10'000);
}

TEST_F(ApiContent, PassesOverWhatIsUnread) {
  ASSERT_OK_AND_ASSIGN(ContentReader contents,
                       ContentReader::Open(reader_, {"long", "short"},
                                           {.job = {.memory = 1000}}));
  EXPECT_THAT(contents.Read(), FailsWith(kFailedPrecondition));
  EXPECT_EQ(contents.NextFile().value(), 0);
  EXPECT_TRUE(long_.starts_with(contents.Read().value()));
  EXPECT_EQ(contents.NextFile().value(), 1);
  EXPECT_EQ(contents.Read().value(), "one\n");
  EXPECT_EQ(contents.NextFile().value(), std::nullopt);
}

TEST_F(ApiContent, RefusesWhatIsNoFile) {
  EXPECT_THAT(ContentReader::Open(reader_, {"short", "none"}),
              FailsWith(kNotFound));
}

TEST_F(ApiContent, AFailingSourceFailsTheJobAndNotOneFile) {
  const auto source = std::make_shared<StringSource>(scratch_.Read("a.tly"));
  ASSERT_OK_AND_ASSIGN(
      ContentReader contents,
      ContentReader::Open(Reader::Open(source).value(), {"long", "short"}));
  source->fault = [] { return absl::UnavailableError("down"); };
  EXPECT_OK(contents.NextFile());
  EXPECT_THAT(contents.Read(), FailsWith(kUnavailable));
  EXPECT_THAT(contents.NextFile(), FailsWith(kUnavailable));
}

}  // namespace
}  // namespace tally::test
