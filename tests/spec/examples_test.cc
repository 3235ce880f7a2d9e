// The examples in spec/format.md, which pin the hash and the parity's field.

#include <gmock/gmock.h>

#include <string>

#include "absl/strings/escaping.h"
#include "absl/strings/str_replace.h"
#include "format/header.h"
#include "format/parity.h"
#include "format/record.h"
#include "tests/common/scratch.h"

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

}  // namespace
}  // namespace tally::test
