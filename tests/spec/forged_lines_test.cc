// Both decoders refuse a line trie that breaks a MUST of spec/line_trie.md,
// though its checksums are right.

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "format/record.h"
#include "tests/common/recipe.h"
#include "tests/spec/parts.h"
#include "tests/spec/verdicts.h"

namespace tally::test {
namespace {

constexpr size_t kHead = 0;
constexpr size_t kLines = 4;
constexpr size_t kWindows = 5;

// The spec's example, with windows of one line.
Parts ExampleOfLines() {
  WriteOptions options = TinyOptions(TextCodec::kLineTrie);
  options.layout.window_shift = 0;
  return Parts(Recipe(options).File("a", "an\nban\n").File("b", "a").Bytes());
}

// Sets the byte that lies `from_end` before the end of a record's payload.
std::string Forged(size_t record, size_t from_end, char value) {
  Parts parts = ExampleOfLines();
  std::string& body = parts.segments.at(0).body;
  std::vector<std::string> payloads = PayloadsOf(body);
  *(payloads.at(record).end() - from_end) = value;
  body.clear();
  for (const std::string& payload : payloads) {
    format::AppendRecord(payload, body);
  }
  return parts.Assemble();
}

TEST(ForgedLineTrie, MayOverstateItsLongestLine) {
  EXPECT_EQ(Verdicts(Forged(kHead, 1, 100)), "passed, passed");
}

TEST(ForgedLineTrie, IsRefusedForItsHead) {
  EXPECT_EQ(Verdicts(Forged(kHead, 1, 3)), kBothRefuse) << "longest_line";
  EXPECT_EQ(Verdicts(Forged(kHead, 2, 0)), kBothRefuse) << "open_pieces";
  EXPECT_EQ(Verdicts(Forged(kHead, 2, 2)), kBothRefuse) << "open_pieces";
  EXPECT_EQ(Verdicts(Forged(kHead, 4, 1)), kBothRefuse) << "window_shift";
  EXPECT_EQ(Verdicts(Forged(kHead, 4, 28)), kBothRefuse) << "window_shift";
}

TEST(ForgedLineTrie, IsRefusedForItsLinesOrWindows) {
  EXPECT_EQ(Verdicts(Forged(kLines, 1, 0)), kBothRefuse);
  EXPECT_EQ(Verdicts(Forged(kLines, 2, 0)), kBothRefuse);
  EXPECT_EQ(Verdicts(Forged(kLines, 2, 3)), kBothRefuse);
  EXPECT_EQ(Verdicts(Forged(kWindows, 1, 4)), kBothRefuse);
}

TEST(ForgedLineTrie, IsRefusedWithoutItsFeature) {
  Parts in_commit = ExampleOfLines();
  in_commit.commit.requirements.read_features = 0;
  EXPECT_EQ(Verdicts(in_commit.Assemble()), kBothRefuse) << "commit";
  Parts in_header = ExampleOfLines();
  in_header.in_header.read_features = 0;
  // Verifying covers the frames, and tally goes by the commit's features.
  EXPECT_EQ(Verdicts(in_header.Assemble()), "passed, refused") << "header";
}

}  // namespace
}  // namespace tally::test
