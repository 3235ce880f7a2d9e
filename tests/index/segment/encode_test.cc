#include "lib/index/segment/encode.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

#include "absl/strings/escaping.h"
#include "lib/support/base/count_bytes.h"
#include "tests/common/naive_rows.h"
#include "tests/common/status.h"
#include "tests/index/segment/segments.h"

namespace tally::test {
namespace {

bool LooksIncompressible(std::string_view bytes) {
  return IsIncompressible(bytes, CountBytes(bytes));
}

std::unique_ptr<Segment> SegmentOfText(std::string_view text) {
  Buffer<char> buffer(text.size());
  std::ranges::copy(text, buffer.begin());
  return OpenBody(EncodeText(std::move(buffer), {Piece::Of(text)}, "", {}));
}

TEST(Incompressible, CatchesRandomBytesOfAnySize) {
  std::mt19937 random(1);
  for (size_t size = 300; size < 300'000; size += size / 4) {
    EXPECT_TRUE(LooksIncompressible(RandomBytes(random, size))) << size;
  }
}

TEST(Incompressible, AllowsForSomePadding) {
  std::mt19937 random(2);
  EXPECT_TRUE(LooksIncompressible(RandomBytes(random, 100'000) +
                                  std::string(1000, '\0')));
}

TEST(Incompressible, IsNotFooledByFlatCounts) {
  std::mt19937 random(3);
  for (const size_t size : {200, 1000, 5000, 70'001}) {
    const std::string block = RandomBytes(random, size);
    EXPECT_FALSE(LooksIncompressible(block + block)) << size;
  }
  std::string ramp(4096, '\0');
  std::iota(ramp.begin(), ramp.end(), '\0');
  EXPECT_FALSE(LooksIncompressible(ramp));
  std::string drift = RandomString(random, 100'000, "abcdefghijklmnop");
  std::partial_sum(drift.begin(), drift.end(), drift.begin());
  EXPECT_FALSE(LooksIncompressible(drift));
}

TEST(Incompressible, PassesOverSmallAlphabetsAndScraps) {
  std::mt19937 random(4);
  std::string seven_bits = RandomBytes(random, 10'000);
  for (char& byte : seven_bits) byte &= 0x7f;
  EXPECT_FALSE(LooksIncompressible(seven_bits));
  EXPECT_FALSE(LooksIncompressible(""));
  EXPECT_FALSE(LooksIncompressible("xyz"));
}

TEST(SegmentEncoding, WritesTheSpecsExample) {
  const Strings pieces = {"banana", "an"};
  Strings payloads = PayloadsOf(EncodeRows(
      SortPieces(pieces, 2), PiecesOf(pieces), "", {.page_runs = 3}));
  for (std::string& payload : payloads)
    payload = absl::BytesToHexString(payload);
  EXPECT_EQ(payloads, (Strings{"010200600401000a030090010a000d02020203",
                               "064c52da67024e5d64f3", "",
                               "0805050302020265050105012d", "5a01", "0d00",
                               "057ddcaf30311000", "033f406160", "01c2"}));
}

TEST(SegmentEncoding, StoresOnlyWhatATrieClearlyEnlarges) {
  std::mt19937 random(5);
  EXPECT_NE(SegmentOfText(RandomBytes(random, 300))->index(), nullptr);
  const std::string noise = RandomBytes(random, 400'000);
  const auto stored = SegmentOfText(noise);
  EXPECT_EQ(stored->index(), nullptr);
  ASSERT_OK_AND_ASSIGN(const Texts texts, stored->ReadAll());
  EXPECT_TRUE(texts.views[0] == noise);
}

TEST(SegmentEncoding, WidensTheStrideWhereSamplesWouldWeigh) {
  // It also fills a page with one run, and windows with newlines.
  const auto segment = SegmentOfText(std::string(5 << 20, '\n'));
  ASSERT_OK_AND_ASSIGN(const Rows rows, segment->DecodeRows());
  EXPECT_EQ(rows.samples.stride_shift, 13);
  EXPECT_OK(Verified(*segment));
}

TEST(SegmentEncoding, KeepsItsTablesAndAccountsForEveryByte) {
  const Strings pieces = {"banana", "bandana\n"};
  for (const std::string& body :
       {TrieBody(pieces, Layout::Tiny()), StoredBody(pieces, Layout::Tiny())}) {
    const auto segment = OpenBody(body);
    EXPECT_EQ(segment->text_bytes(), 14);
    EXPECT_EQ(segment->byte_counts()['a'], 6);
    EXPECT_EQ(segment->Names().value(), "names");
    EXPECT_TRUE(
        std::ranges::equal(segment->Pieces().value(), PiecesOf(pieces)));
    const SegmentParts parts = segment->parts();
    EXPECT_EQ(
        parts.pages + parts.counts + parts.samples + parts.pieces + parts.names,
        body.size());
  }
}

}  // namespace
}  // namespace tally::test
