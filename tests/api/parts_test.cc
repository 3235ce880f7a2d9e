// Dividing work among processes: Part, and ListFiles.

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "tests/api/archives.h"

namespace tally::test {
namespace {

using ApiParts = Api;

TEST_F(ApiParts, EachHasItsOwnSegments) {
  const std::string both = scratch_.Path("both.tly");
  ASSERT_OK(Merge(both, {.inputs = {{Make("a.tly", {{"a", "Ab\n"}})},
                                    {Make("b.tly", {{"b", "ab ab\n"}})}},
                         .fast = true}));
  const Reader reader = Reader::Open(both).value();
  const CountQuery query = {.bytes = "ab", .ignore_case = true};
  std::string paths;
  const SearchVisitor visitor = {[&](const FoundLine& line) {
    paths += line.path;
    return true;
  }};
  for (const uint32_t index : {1, 0}) {
    EXPECT_EQ(CountEachInPart(reader, {index, 2}, {&query, 1}).value()[0],
              index + 1);
    EXPECT_OK(Search(reader, {.patterns = {"b"}, .part = {index, 2}}, visitor));
  }
  EXPECT_EQ(paths, "ba");
  EXPECT_THAT(CountEachInPart(reader, {2, 2}, {&query, 1}),
              FailsWith(kInvalidArgument));
  EXPECT_THAT(Search(reader, {.patterns = {"b"}, .part = {0, 0}}, visitor),
              FailsWith(kInvalidArgument));
}

TEST_F(ApiParts, ListedFilesArePackedOneByOne) {
  const std::string top = scratch_.Path("top");
  std::filesystem::create_directories(top + "/d");
  std::ofstream(top + "/d/a") << "text";
  std::ofstream(top + "/d/a.o") << "object";
  std::filesystem::create_hard_link(top + "/d/a", top + "/d/b");

  FileSet each = {.directory = top, .recursive = false};
  std::vector<MemberInfo> listed, packed;
  ASSERT_OK(ListFiles({.paths = {"./d"}, .directory = top, .exclude = {"*.o"}},
                      [&](const ListedFile& file) {
                        each.paths.push_back(file.source);
                        listed.push_back(file.member);
                        return true;
                      }));
  EXPECT_THAT(each.paths, testing::ElementsAre("./d", "./d/a", "./d/b"));
  ASSERT_OK(PackFiles(scratch_.Path("a.tly"), each));
  ASSERT_OK(Reader::Open(scratch_.Path("a.tly"))
                ->List("", [&](const MemberInfo& member) {
                  packed.push_back(member);
                  return true;
                }));
  EXPECT_EQ(packed, listed);
}

}  // namespace
}  // namespace tally::test
