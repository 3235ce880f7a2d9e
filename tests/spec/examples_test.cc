// The examples in spec/ are what the encoders write.

#include <gmock/gmock.h>

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "format/header.h"
#include "format/parity.h"
#include "format/record.h"
#include "lib/index/segment/encode.h"
#include "tests/common/scratch.h"
#include "tests/spec/parts.h"

namespace tally::test {
namespace {

void ExpectInSpec(const std::string& bytes) {
  const std::string text = absl::StrReplaceAll(
      ReadFile(SourcePath("spec/format.md")), {{" ", ""}, {"\n", ""}});
  const std::string hex = absl::BytesToHexString(bytes);
  EXPECT_NE(text.find(hex), std::string::npos) << hex;
}

TEST(Example, OfAHeader) { ExpectInSpec(format::EncodeHeader({})); }

TEST(Example, OfARecord) {
  std::string body(31, ' ');
  format::AppendRecord("banana", body);
  ExpectInSpec(body.substr(31));
}

TEST(Example, OfParity) {
  const format::FrameShape shape{
      .body_bytes = 512, .stripes = 1, .shard_shift = 8, .stripe_parity = 2};
  const std::string parity = format::MakeParity(
      shape, std::string(256, '\x01') + std::string(256, '\x02'));
  EXPECT_EQ(parity[0], '\x01');
  EXPECT_EQ(parity[256], '\x99');
}

TEST(Example, OfALineTrie) {
  const std::string_view text = "an\nban\na";
  Buffer<char> buffer(text.size());
  std::ranges::copy(text, buffer.data());
  const std::string body = EncodeText(
      std::move(buffer), {Piece::Of(text.substr(0, 7)), Piece::Of("a")}, "",
      {.window_shift = 0, .text_codec = TextCodec::kLineTrie});

  // The last table of the example has each payload in backquotes.
  const std::string spec = ReadFile(SourcePath("spec/line_trie.md"));
  std::vector<std::string> stated;
  for (const absl::string_view row : absl::StrSplit(spec, '\n')) {
    const std::vector<std::string> cells = absl::StrSplit(row, '|');
    if (cells.size() != 5 || !cells[2].starts_with(" `")) continue;
    if (cells[1] != " ") stated.emplace_back();
    stated.back() += absl::StrReplaceAll(cells[2], {{" ", ""}, {"`", ""}});
  }
  std::vector<std::string> written;
  for (const std::string& payload : PayloadsOf(body)) {
    if (!payload.empty()) written.push_back(absl::BytesToHexString(payload));
  }
  EXPECT_EQ(stated, written);
}

}  // namespace
}  // namespace tally::test
