#include "lib/store/read/range_content.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "lib/store/read/contents.h"
#include "tests/common/recipe.h"
#include "tests/common/rounds.h"

namespace tally::test {
namespace {

using enum ContentRange::Unit;

std::string RangeByScanning(std::string_view text, ContentRange range) {
  std::vector<std::string_view> units;
  while (!text.empty()) {
    const size_t size = range.unit == kBytes
                            ? 1
                            : std::min(text.find('\n'), text.size() - 1) + 1;
    units.push_back(text.substr(0, size));
    text.remove_prefix(size);
  }
  std::string part;
  for (size_t i = 0; i < units.size(); ++i) {
    const size_t number = range.from_end ? units.size() - 1 - i : i;
    if (number >= range.begin && number < range.end) part += units[i];
  }
  return part;
}

std::string RangeByReading(const Archive& archive, const std::string& path,
                           ContentRange range,
                           const Resources& resources = {}) {
  const Member member = FindFile(archive, path).value();
  RangeContent content(archive, member, range, resources);
  std::string part;
  for (Stretch next; !(next = content.Next().value()).end();) {
    part.append(next.bytes).append(next.hole, '\0');
  }
  return part;
}

TEST(ContentRanges, EqualAScan) {
  constexpr std::array<std::string_view, 4> kAlphabets = {
      "ab\n", "abcdefghijklmnopqrstuvwxyz\n", {"a\n\0\0", 4}, "\n\n\na"};
  for (int seed = 0; seed < Rounds(24); ++seed) {
    std::mt19937 random(seed);
    WriteOptions options = TinyOptions();
    options.layout.segment_bytes = std::array{12, 200, 200, 5000, 50}[seed % 5];
    Recipe recipe = RandomRecipe(random, kAlphabets[seed % 4], options,
                                 kAllCodecs[seed % 3]);
    const auto archive = recipe.Open();
    for (const auto& [path, text] : recipe.files()) {
      for (int i = 0; i < 8; ++i) {
        const auto number = [&, size = text.size()] {
          return random() % (1 + (size >> i / 2));
        };
        const ContentRange range = {
            i % 4 == 0 ? kBytes : kLines, number(),
            random() % 4 == 0 ? UINT64_MAX : 2 * number(), random() % 2 == 0};
        // Too little memory to read a piece at once.
        const Resources resources = {.memory =
                                         random() % 3 == 0 ? 64U : 1U << 30};
        ASSERT_EQ(RangeByReading(*archive, path, range, resources),
                  RangeByScanning(text, range))
            << "seed " << seed << ", " << path << ", range " << i;
      }
    }
  }
}

TEST(ContentRanges, OpenOnlyThePiecesThatTheyTouch) {
  std::string text;
  for (int i = 0; i < 300; ++i) text += "line " + std::to_string(i) + "\n";
  for (const TextCodec codec : {TextCodec::kPieceTrie, TextCodec::kLineTrie}) {
    Recipe recipe(TinyOptions(codec));
    recipe.File("log", text);
    for (const ContentRange range : {ContentRange{kLines, 0, 2, true},
                                     {kLines, 0, 2},
                                     {kLines, 150, 152},
                                     {kBytes, 1000, 1010}}) {
      const auto archive = recipe.Open();
      EXPECT_EQ(RangeByReading(*archive, "log", range),
                RangeByScanning(text, range));
      const auto& segments = archive->commit().segments;
      ASSERT_GT(segments.size(), 10);
      EXPECT_LE(
          std::ranges::count_if(
              segments,
              [&](const auto& entry) {
                return archive->OpenSegment(entry.id).value()->pages_read() > 0;
              }),
          2);
    }
  }
}

}  // namespace
}  // namespace tally::test
