#include <stdexcept>
#include <thread>

#include "tests/api/archives.h"

namespace tally::test {
namespace {

using testing::ElementsAre;

// As "path:number:offset:text", then each match's range.
std::vector<std::string> LinesFound(const Reader& reader, SearchQuery query) {
  query.sort_by_path = true;
  std::vector<std::string> lines;
  EXPECT_OK(reader.Search(query, [&](const FoundLine& line) {
    std::ostringstream out;
    out << line.path << ':' << line.number << ':' << line.offset << ':'
        << line.text;
    for (const auto& match : line.matches)
      out << ' ' << match.begin << '-' << match.end;
    lines.push_back(out.str());
    return true;
  }));
  return lines;
}

TEST_F(Api, ListsByPrefixUntilToldToStop) {
  ASSERT_OK_AND_ASSIGN(
      const Reader reader,
      Reader::Open(Make(
          "a",
          {{"a", "1"}, {"b/x", "22"}, {"b/y", ""}, {"bz", ""}, {"c", ""}})));
  EXPECT_EQ(reader.commit(), (CommitInfo{1, 5, 3}));
  std::vector<std::string> paths;
  EXPECT_OK(reader.List("b", [&](const MemberInfo& member) {
    paths.push_back(member.path);
    return paths.size() != 4;
  }));
  EXPECT_OK(reader.List("", [&](const MemberInfo& member) {
    paths.push_back(member.path);
    return false;
  }));
  EXPECT_THAT(paths, ElementsAre("b/x", "b/y", "bz", "a"));
  EXPECT_EQ(reader.Find("b/x").value(), (MemberInfo{.path = "b/x", .size = 2}));
  EXPECT_EQ(reader.Find("b").value(), std::nullopt);
}

TEST_F(Api, ReadsAnyRange) {
  const std::string text = NumberedLines(3000);
  ASSERT_OK_AND_ASSIGN(const Reader reader,
                       Reader::Open(Make("a", {{"f", text}})));
  for (const size_t offset :
       {size_t{0}, size_t{511}, text.size() - 1, text.size()}) {
    for (const size_t length : {size_t{0}, size_t{1}, size_t{2000}, SIZE_MAX}) {
      EXPECT_EQ(reader.Read("f", offset, length).value(),
                text.substr(offset, length));
    }
  }
  EXPECT_EQ(reader.Read("f", UINT64_MAX, 5).value(), "");
  EXPECT_THAT(reader.Read("g"), FailsWith(kNotFound));
}

TEST_F(Api, CountsAndContinues) {
  ASSERT_OK_AND_ASSIGN(
      const Reader reader,
      Reader::Open(Make(
          "a", {{"x", "banana band"}, {"y", "banana band"}, {"z", "an"}})));
  EXPECT_EQ(reader.Count("ana").value(), 4);
  EXPECT_EQ(reader.Count("dan").value(), 0);
  EXPECT_THAT(reader.Count(""), FailsWith(kInvalidArgument));
  EXPECT_THAT(reader.Next({.prefix = "an"}).value(),
              ElementsAre(Continuation{4, "a"}, Continuation{2, "d"}));
  EXPECT_THAT(reader.Next({.prefix = "ban", .until = " ", .most = 1}).value(),
              ElementsAre(Continuation{2, "ana"}));
  EXPECT_THAT(reader.Next({.length = 65'537}), FailsWith(kInvalidArgument));
}

TEST_F(Api, SearchesAsGrepDoes) {
  using namespace std::string_literals;
  ASSERT_OK_AND_ASSIGN(const Reader reader,
                       Reader::Open(Make("a", {{"a.c", "one\ntwo Two\nnetwork"},
                                               {"b.h", "two\n"},
                                               {"bin", "\0\ntwo\n"s}})));
  EXPECT_THAT(LinesFound(reader, {.pattern = "two"}),
              ElementsAre("a.c:2:4:two Two 0-3", "a.c:3:12:network 2-5",
                          "b.h:1:0:two 0-3", "bin:2:2:two 0-3"));
  EXPECT_THAT(LinesFound(reader, {.pattern = "two",
                                  .ignore_case = true,
                                  .whole_words = true,
                                  .include = {"*.c"}}),
              ElementsAre("a.c:2:4:two Two 0-3 4-7"));
  EXPECT_THAT(LinesFound(reader, {.pattern = "t.o|one",
                                  .syntax = Syntax::kExtended,
                                  .whole_lines = true,
                                  .skip_binary = true}),
              ElementsAre("a.c:1:0:one 0-3", "b.h:1:0:two 0-3"));
  EXPECT_THAT(LinesFound(reader, {.pattern = ".",
                                  .syntax = Syntax::kFixed,
                                  .invert = true,
                                  .exclude = {"b*"},
                                  .most_per_member = 1}),
              ElementsAre("a.c:1:0:one"));

  int calls = 0;
  const auto stop = [&](const FoundLine&) { return ++calls == 0; };
  EXPECT_OK(reader.Search({.pattern = "o"}, stop));
  EXPECT_EQ(calls, 1);
  EXPECT_THAT(reader.Search({.pattern = "["}, stop),
              FailsWith(kInvalidArgument));
}

TEST_F(Api, ReadsLittleOfACallersSource) {
  Make("a", {{"f", NumberedLines(200'000)}});
  const auto source = std::make_shared<StringSource>(scratch_.Read("a"));
  ASSERT_OK_AND_ASSIGN(const Reader reader,
                       Reader::Open(source, {.cache_bytes = 0}));
  EXPECT_EQ(reader.Count("\n7919\n").value(), 1);
  EXPECT_LT(source->bytes_read, source->Size().value() / 2);

  source->fault = [] { return absl::UnavailableError("offline"); };
  EXPECT_THAT(reader.Read("f"), FailsWith(kUnavailable));
  EXPECT_THAT(
      reader.Search({.pattern = "12"}, [](const FoundLine&) { return true; },
                    {.problem = [](const absl::Status&) {}}),
      FailsWith(kUnavailable));
  source->fault = []() -> absl::Status { throw std::runtime_error("thrown"); };
  EXPECT_THAT(reader.Read("f"), FailsWith(kAborted));
  source->fault = nullptr;
  EXPECT_EQ(reader.Read("f", 0, 7).value(), "0\n7919\n");
}

TEST_F(Api, TellsWhyAnArchiveDoesNotOpen) {
  const std::string path = Make("a", {{"f", "text"}});
  scratch_.Write("text", NumberedLines(99));
  scratch_.Write("cut", scratch_.Read("a").substr(0, 60));
  EXPECT_THAT(Reader::Open(scratch_.Path("none")), FailsWith(kNotFound));
  EXPECT_THAT(Reader::Open("-"), FailsWith(kNotFound));
  EXPECT_THAT(Reader::Open(path, {.at = 2}), FailsWith(kNotFound));
  EXPECT_THAT(Reader::Open(scratch_.Path("text")), FailsWith(kInvalidArgument));
  EXPECT_THAT(Reader::Open(scratch_.Path("cut")), FailsWith(kDataLoss));
  EXPECT_THAT(Reader::Open(std::shared_ptr<const Source>()),
              FailsWith(kInvalidArgument));
}

TEST_F(Api, MendsDamageAndSaysSo) {
  const Files files = {{"f", NumberedLines(50'000)}};
  Make("a", files);
  std::string bytes = scratch_.Read("a");
  bytes[bytes.size() / 2] ^= 1;
  std::vector<absl::Status> notices;
  ASSERT_OK_AND_ASSIGN(const Reader reader,
                       Reader::Open(std::make_shared<StringSource>(bytes),
                                    {.notice = [&](const absl::Status& each) {
                                      notices.push_back(each);
                                    }}));
  EXPECT_EQ(FilesOf(reader), files);
  EXPECT_THAT(notices, ElementsAre(FailsWith(kDataLoss)));
}

TEST_F(Api, AReaderKeepsItsCommitForEveryThread) {
  const Files files = {{"f", NumberedLines(2000)}, {"g", "gone\n"}};
  const std::string path = Make("a", files);
  ASSERT_OK_AND_ASSIGN(const Reader reader, Reader::Open(path));
  std::vector<std::jthread> threads(3);
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      EXPECT_EQ(FilesOf(reader), files);
      EXPECT_THAT(LinesFound(reader, {.pattern = "gone"}),
                  ElementsAre("g:1:0:gone 0-4"));
    });
  }
  ASSERT_OK(RemoveMembers(path, {"g"}));
  EXPECT_EQ(FilesOf(Reader::Open(path, {.at = 1}).value()), files);
  ASSERT_OK(Compact(path));
  EXPECT_EQ(FilesOf(reader), files);
}

}  // namespace
}  // namespace tally::test
