#include "absl/strings/str_join.h"
#include "tests/tools/lab/support.h"
#include "tools/papers/trinca/adaptive_code.h"

namespace tally::lab {
namespace {

std::string BitsWritten(std::string_view method, std::string_view text) {
  Encoding encoding;
  EXPECT_OK(EncodeFile(FindMethod(method, 3).value(), text, encoding));
  return encoding.bits.Digits(0, encoding.bits.size());
}

std::string ByteSetDigits(std::string_view bytes) {
  std::string digits(256, '0');
  for (const uint8_t byte : bytes) digits[byte] = '1';
  return digits;
}

TEST(Eah, WritesFieldsZ1ToZ9) {
  // After a: a twice is 0, b is 10 and c is 11. Only a follows b.
  const std::string fields[] = {"00000011",
                                "000",  // Z1, Z2: the padding.
                                "01100001",
                                "00000010",  // Z3, Z4: a, and MAXLC.
                                ByteSetDigits("ab"),
                                ByteSetDigits("abc"),
                                "111100",     // Z7
                                "010110111",  // Z8
                                "010011"};    // Z9
  EXPECT_EQ(BitsWritten("eah1", "aabaac"), absl::StrJoin(fields, ""));
}

TEST(Eah, ThreadsWriteTheSameBits) {
  std::mt19937 random(1);
  std::string text;
  while (text.size() < 140'000) text += RandomText(random, 1000);
  EXPECT_TRUE(BitsWritten("eah2-parallel", text) == BitsWritten("eah2", text));
}

TEST(Eah, TheRateIsWithinOneBitAboveTheEntropy) {
  std::mt19937 random(2);
  for (int round = 0; round < 100; ++round) {
    const std::string text = RandomText(random, 500);
    const std::string method = "eah" + std::to_string(1 + round % 4);
    const double entropy = MeasuredNumber(method, text, "entropy");
    const double rate = MeasuredNumber(method, text, "rate");
    EXPECT_LE(entropy, rate);
    EXPECT_LE(rate, entropy + 1);
  }
}

TEST(AdaptiveCode, TheExamplesCodeTheirOwnAlphabets) {
  EXPECT_TRUE(RoundTrips("example2-code", "abccbacaabb"));
  EXPECT_TRUE(RoundTrips("example3-code", "bbaaababbba"));
  EXPECT_FALSE(EncodeFile(*FindMethod("example3-code"), "abc").ok());
}

TEST(AdaptiveCode, EachContextNeedsAPrefixCode) {
  EXPECT_OK(AdaptiveCode::Parse("\ta\t0\na\ta\t01\n"));
  for (const char* table :
       {"\ta\t0\n\tb\t01\n", "\ta\t01\n\tb\t0\n", "\ta\t0\n\ta\t1\n", "\ta\t",
        "a", "\tab\t0", "\ta\t2"}) {
    EXPECT_FALSE(AdaptiveCode::Parse(table).ok()) << table;
  }
}

}  // namespace
}  // namespace tally::lab
