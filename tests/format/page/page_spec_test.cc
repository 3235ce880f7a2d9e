// Keeps spec/pages.md and the code in step.

#include <gtest/gtest.h>

#include <string>

#include "absl/strings/escaping.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "format/page_codes.h"
#include "tests/common/scratch.h"
#include "tests/common/status.h"
#include "tests/format/page/coded_page.h"
#include "tests/format/page/complete_code.h"

namespace tally::format {
namespace {

bool SpecHas(const std::string& text) {
  return test::ReadFile(test::SourcePath("spec/pages.md")).find(text) !=
         std::string::npos;
}

TEST(PageSpecTest, TheExampleDecodes) {
  const std::string hex = "05 8d ea 0c 21 bc c2 0d 10 c0 01 6e 96 19 29";
  const std::string rows = "aaaaanaanna$aaaaaaaaaanan";
  EXPECT_TRUE(SpecHas(hex) && SpecHas(rows));
  Symbols expected;
  for (const char c : rows) expected.push_back(c == '$' ? kEndMarker : c);

  const CodedPage coded(
      absl::HexStringToBytes(absl::StrReplaceAll(hex, {{" ", ""}})),
      rows.size());
  ASSERT_OK_AND_ASSIGN(const Page page, coded.Parse());
  ASSERT_OK_AND_ASSIGN(const Symbols symbols, DecodeSymbols(page));
  EXPECT_EQ(symbols, expected);
}

TEST(PageSpecTest, ListsTheBuiltInCodes) {
  std::string table;
  for (uint32_t code = 0; code < kCodes; ++code) {
    for (uint32_t token = 0; token < kTokens; ++token) {
      if (token % 64 == 0)
        table += absl::StrFormat("\n%2d.%d ", code, token / 64);
      if (token % 16 == 0) table += ' ';
      table += "0123456789a"[kPairCodes[code].lengths[token]];
    }
  }
  EXPECT_TRUE(SpecHas(table)) << table;
}

TEST(PageSpecTest, EveryCodeIsCompleteAndCanEscape) {
  for (const PairCode& code : kPairCodes) {
    EXPECT_TRUE(IsCompleteCode(code.lengths, kMaxWordBits));
    EXPECT_NE(code.lengths[kEscape], 0);
  }
}

}  // namespace
}  // namespace tally::format
