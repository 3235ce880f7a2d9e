// Both decoders find the same timestamps, and refuse spans that miss one.

#include <gmock/gmock.h>

#include <random>
#include <string>
#include <vector>

#include "format/record.h"
#include "tests/common/recipe.h"
#include "tests/spec/parts.h"
#include "tests/spec/verdicts.h"

namespace tally::test {
namespace {

constexpr size_t kTimesRecord = 6;

WriteOptions WithTimeTables(TextCodec codec) {
  return {.parity_ppm = 0,
          .layout = {.text_codec = codec,
                     .time_spans = true,
                     .free_span_bytes = 1 << 20,
                     .time_block_bytes = 1}};
}

// Each piece is a line or two, so its spans are exactly its timestamp.
TEST(TimeSpans, OfGarbledTimestampsSatisfyBothDecoders) {
  const std::string lines[] = {
      "2024-02-29T14:30:07.25+01:00 a",
      "x 0000/12/31 23:59:60,5 -0130",
      "2024-03-05 14:30-02:",
      "2024-03-05 12:30:07 AM +01:00",
      "2024-03-05 01:30 PM a",
      " [05/Mar/2024:14:30:07 GMT]",
      "<34>Feb  9 14:30:07.1 a",
      R"({"a":"2020-01-01T00:00Z","ts" : "2021-01-01 00:00:01 UTC"})"};
  const std::string bytes("0139:-+/ TZ.\"[{\n\0", 17);
  std::mt19937 random(1);
  Recipe recipe(WithTimeTables(TextCodec::kLineTrie));
  for (int i = 0; i < 800; ++i) {
    std::string line = lines[i % std::size(lines)];
    line.replace(random() % line.size(), random() % 2, random() % 2,
                 bytes[random() % bytes.size()]);
    recipe.File(std::to_string(i), line);
  }
  EXPECT_EQ(Verdicts(recipe.Bytes()), kBothPass);
}

TEST(TimeSpans, ThatClaimTooLittleAreRefused) {
  Recipe recipe(WithTimeTables(TextCodec::kPieceTrie));
  recipe.File("a", "2024-03-05T14:30:07Z a\n").File("b", "b");
  const Parts sound(recipe.Bytes());
  ASSERT_EQ(Verdicts(sound.Assemble()), kBothPass);

  Parts forged = sound;
  format::TimeSpan& span = forged.commit.segments[0].times->by_kind[0];
  span.first = ++span.last;
  EXPECT_EQ(Verdicts(forged.Assemble()), kBothRefuse) << "a later minute";
  forged = sound;
  forged.commit.segments[0].times->open = false;
  EXPECT_EQ(Verdicts(forged.Assemble()), kBothRefuse) << "no open piece";
  forged.commit.segments[0].times.reset();
  EXPECT_EQ(Verdicts(forged.Assemble()), kBothRefuse) << "only the table";

  forged = sound;
  std::vector<std::string> payloads = PayloadsOf(sound.segments[0].body);
  payloads[kTimesRecord][2] += 2;  // A minute later.
  forged.segments[0].body.clear();
  for (const std::string& payload : payloads) {
    format::AppendRecord(payload, forged.segments[0].body);
  }
  EXPECT_EQ(Verdicts(forged.Assemble()), kBothRefuse) << "in the table";
}

TEST(TimeSpans, OfBlocksThatDisagreeWithTheTextAreRefused) {
  Recipe recipe(WithTimeTables(TextCodec::kPieceTrie));
  const Parts sound(recipe.File("a", "2024-03-05T14:30:07Z a\nb\n").Bytes());
  const auto verdicts = [&](size_t at, char byte) {
    Parts forged = sound;
    std::vector<std::string> payloads = PayloadsOf(sound.segments[0].body);
    payloads[kTimesRecord].at(at) = byte;
    forged.segments[0].body.clear();
    for (const std::string& payload : payloads) {
      format::AppendRecord(payload, forged.segments[0].body);
    }
    return Verdicts(forged.Assemble());
  };
  // The payload is the spec's second example.
  EXPECT_EQ(verdicts(11, 1), kBothPass) << "a wider span";
  EXPECT_EQ(verdicts(7, 1), kBothRefuse) << "no such piece";
  EXPECT_EQ(verdicts(10, 2), kBothRefuse) << "a later minute";
  EXPECT_EQ(verdicts(12, 24), kBothRefuse) << "a cut in a line";
  EXPECT_EQ(verdicts(12, 25), kBothRefuse) << "a cut at the end";
  EXPECT_EQ(verdicts(13, 2), kBothRefuse) << "more newlines";
}

}  // namespace
}  // namespace tally::test
