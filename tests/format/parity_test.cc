#include "format/parity.h"

#include <gtest/gtest.h>

#include <random>

namespace tally::format {
namespace {

std::string Noise(std::mt19937& random, size_t size) {
  std::string bytes(size, '\0');
  for (char& byte : bytes) byte = static_cast<char>(random());
  return bytes;
}

// The body, from a body and its parity end to end.
std::string Mended(const FrameShape& shape, const std::string& both) {
  std::string body = both.substr(0, shape.body_bytes);
  for (const Patch& patch :
       FindPatches(shape, body, both.substr(shape.body_bytes))) {
    body.replace(patch.offset, patch.bytes.size(), patch.bytes);
  }
  return body;
}

TEST(Parity, EveryChosenShapeIsValidAndNearItsBudget) {
  for (uint64_t size = 12; size < uint64_t{1} << 36; size += size / 7 + 1) {
    for (const uint32_t ppm : {0, 1, 3'000, 10'000, 250'000, 1'000'000}) {
      const FrameShape shape = ChooseShape(size, ppm);
      ASSERT_TRUE(shape.valid()) << size << " " << ppm;
      if (ppm < kDefaultParityPpm || size < 4 << 20) continue;
      EXPECT_NEAR(1e6 * shape.parity_bytes() / size, ppm, ppm / 8.0) << size;
    }
  }
}

TEST(Parity, MendsAnyOneBurst) {
  std::mt19937 random(3);
  for (const size_t size :
       {12, 257, 5000, 65'537, 300'001, 1'050'000, 2'500'001}) {
    const FrameShape shape = ChooseShape(size, kDefaultParityPpm);
    const std::string body = Noise(random, size);
    const std::string both = body + MakeParity(shape, body);
    ASSERT_EQ(both.size() + 2 * kLabelBytes, shape.frame_bytes());
    for (int round = 0; round < 30; ++round) {
      // Half of them straddle the end of the body.
      const size_t at = round % 2
                            ? random() % both.size()
                            : size - random() % std::min(size, kBurstBytes);
      const size_t length = std::min(kBurstBytes, both.size() - at);
      std::string bad = both;
      bad.replace(at, length, Noise(random, length));
      ASSERT_TRUE(Mended(shape, bad) == body) << size << " at " << at;
    }
  }
}

TEST(Parity, MendsAsManyShardsAsAStripeHasParity) {
  std::mt19937 random(4);
  const FrameShape shape{200 * 256, 1, 8, 56};
  const std::string body = Noise(random, shape.body_bytes);
  std::string bad = body + MakeParity(shape, body);
  for (size_t shard = 0; shard < 56; ++shard) bad[shard * 4 * 256] ^= 1;
  EXPECT_TRUE(Mended(shape, bad) == body);
  bad[256] ^= 1;
  EXPECT_TRUE(Mended(shape, bad) == bad.substr(0, body.size()));
}

}  // namespace
}  // namespace tally::format
