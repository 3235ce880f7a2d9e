#include "format/bits.h"

#include <gtest/gtest.h>

#include <random>
#include <string>
#include <utility>
#include <vector>

namespace tally::format {
namespace {

TEST(BitsTest, LowestBitComesFirst) {
  std::string bytes;
  BitWriter out(bytes);
  out.Put(1, 1);
  out.Put(0x155, 9);
  out.Finish();
  EXPECT_EQ(bytes, "\xab\x02");
}

TEST(BitsTest, BothWritersAgreeAndReadBack) {
  std::mt19937_64 random(1);
  std::vector<std::pair<uint64_t, uint32_t>> fields;
  std::string checked;
  std::string unchecked(8000, 'x');
  BitWriter first(checked);
  UncheckedBitWriter second(unchecked.data());
  for (int i = 0; i < 1000; ++i) {
    const uint32_t count = random() % (kMaxFieldBits + 1);
    fields.emplace_back(LowBits(random(), count), count);
    first.Put(fields.back().first, count);
    second.Put(fields.back().first, count);
  }
  first.Finish();
  EXPECT_EQ(checked, unchecked.substr(0, (second.position() + 7) / 8));

  BitReader in(checked);
  for (const auto& [value, count] : fields) ASSERT_EQ(in.Take(count), value);
  EXPECT_TRUE(in.ok());
}

TEST(BitsTest, ReadingPastTheEndGivesZerosAndFails) {
  BitReader in(std::string_view("\xff\xff", 1));
  EXPECT_EQ(in.Peek(12), 0xff);
  in.Skip(8);
  EXPECT_TRUE(in.ok());
  EXPECT_EQ(in.Take(1), 0);
  EXPECT_FALSE(in.ok());
}

}  // namespace
}  // namespace tally::format
