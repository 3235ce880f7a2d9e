#include "lib/search/grep/compressed.h"

#include <gtest/gtest.h>

#include <array>
#include <random>
#include <set>
#include <string>

#include "lib/support/base/magic.h"
#include "tests/common/recipe.h"
#include "tests/common/rounds.h"
#include "tests/common/status.h"

namespace tally::test {
namespace {

using std::string_literals::operator""s;

// Text or noise, after a magic number, a near miss or nothing.
std::string SomeStart(std::mt19937& random, bool noise) {
  const std::array starts = {
      "\x1f\x8b\x08"s,     "\x1f\x8b"s,          "\xfd\x37zXZ\0"s,
      "BZh91AY&SYabcd\0"s, "BZh9 text"s,         "\x1f\x9d\x90"s,
      "\x1f\x9d\x01"s,     "(\xb5/\xfd"s,        " (\xb5/\xfd"s,
      "\n(\xb5/\xfd"s,     "BZh\n1AY&SYabcd\0"s, ""s};
  std::string bytes = starts[random() % starts.size()];
  for (size_t n = random() % 400; n > 0; --n) {
    bytes += noise ? static_cast<char>(random()) : "ab\n"[random() % 3];
  }
  return bytes;
}

TEST(FindCompressedMembers, AgreesWithReadingEachMember) {
  for (int seed = 0; seed < Rounds(60); ++seed) {
    std::mt19937 random(seed);
    WriteOptions options = TinyOptions();
    if (seed % 2 == 0) options.layout = {};
    if (seed % 5 < 3) options.layout.text_codec = TextCodec::kLineTrie;
    Recipe recipe(options);
    MemberFilter filter;
    if (seed % 3 == 0) filter.Exclude("*[05]");
    Files files;
    std::string bytes;
    for (int i = 0; i < 30; ++i) {
      // Some members share their content, and some replace earlier ones.
      if (random() % 5 > 0) bytes = SomeStart(random, random() % 3 == 0);
      const std::string path = "f" + std::to_string(random() % 25);
      if (files.contains(path)) recipe.Commit();
      recipe.File(path, files[path] = bytes);
    }
    std::set<std::string> expected;
    for (const auto& [path, content] : files) {
      if (filter.Admits(path) && CompressionOf(content)) expected.insert(path);
    }
    ASSERT_OK_AND_ASSIGN(const auto archive, OpenBytes(recipe.Bytes()));
    ASSERT_OK_AND_ASSIGN(const CompressedMembers found,
                         FindCompressedMembers(*archive, filter, 2));
    ASSERT_EQ(found.count, expected.size()) << "seed " << seed;
    EXPECT_EQ(found.first_path, expected.empty() ? "" : *expected.begin());
  }
}

TEST(FindCompressedMembers, ReadsNoPageOfText) {
  ASSERT_OK_AND_ASSIGN(
      const auto archive,
      OpenBytes(Recipe().File("a", "BZh (P*M) 1AY&SY é\n").Bytes()));
  ASSERT_OK_AND_ASSIGN(const auto segment,
                       archive->OpenSegment(archive->commit().segments[0].id));
  EXPECT_EQ(FindCompressedMembers(*archive, {}, 1).value().count, 0);
  EXPECT_EQ(segment->pages_read(), 0);
}

}  // namespace
}  // namespace tally::test
