// Repair from a second copy.

#include <gmock/gmock.h>

#include <random>
#include <string>

#include "format/parity.h"
#include "lib/store/recover/repair.h"
#include "tests/common/recipe.h"
#include "tests/common/status.h"

namespace tally::test {
namespace {

using testing::HasSubstr;

// Two commits, of about 60 KB and 20 KB. `first` is the archive after one.
struct Grown {
  explicit Grown(uint32_t parity_ppm, uint32_t seed = 1,
                 uint32_t later_seed = 2) {
    Recipe recipe(WriteOptions{.parity_ppm = parity_ppm});
    std::mt19937 random(seed);
    first = recipe.File("a", RandomBytes(random, 60'000)).Bytes();
    random.seed(later_seed);
    both = recipe.File("b", RandomBytes(random, 20'000)).Bytes();
  }

  std::string first;
  std::string both;
};

std::string Garbled(std::string bytes, size_t begin, size_t end) {
  for (size_t i = begin; i < end; ++i) bytes[i] ^= 0x5a;
  return bytes;
}

struct Mending {
  Mending(std::string damaged, std::string copy) {
    MemoryFile out;
    report = RepairFromCopy(
        std::make_shared<MemoryFile>(std::move(damaged), "damaged"),
        std::make_shared<MemoryFile>(std::move(copy), "copy"), out);
    bytes = out.bytes();
  }

  testing::AssertionResult Gives(const std::string& good) const {
    if (!report.ok()) return testing::AssertionFailure() << report.status();
    if (!report->unmended.empty())
      return testing::AssertionFailure() << report->unmended[0];
    return testing::AssertionResult(bytes == good && report->mended > 0);
  }

  absl::StatusOr<RepairReport> report;
  std::string bytes;
};

class Copies : public testing::TestWithParam<uint32_t> {
 protected:
  const Grown archive_{GetParam()};
  const std::string& good_ = archive_.both;
};

INSTANTIATE_TEST_SUITE_P(Parity, Copies,
                         testing::Values(0, format::kDefaultParityPpm));

TEST_P(Copies, MendEachOtherWhereverTheirDamageMeets) {
  const size_t size = good_.size();
  for (size_t at = 13'000; at < size; at += 13'001) {
    const std::string early = Garbled(good_, at - 12'000, at);
    const std::string late = Garbled(good_, at, std::min(size, at + 12'000));
    EXPECT_TRUE(Mending(early, late).Gives(good_)) << at;
    EXPECT_TRUE(Mending(late, early).Gives(good_)) << at;
  }
}

TEST_P(Copies, NeedNeitherAHeaderNorATail) {
  for (const std::string& good : {archive_.first, good_}) {
    const std::string headless = Garbled(good, 0, 9000);
    const std::string cut = good.substr(0, good.size() - 20'000);
    EXPECT_TRUE(Mending(headless, cut).Gives(good));
    EXPECT_TRUE(Mending(cut, headless).Gives(good));
    EXPECT_TRUE(Mending(headless.substr(0, 40'000), good).Gives(good));
    EXPECT_THAT(Mending(cut, cut).report.status().ToString(),
                HasSubstr("the last commit is missing"));
  }
}

TEST_P(Copies, MayHaveFewerCommitsOrMore) {
  const std::string& first = archive_.first;
  EXPECT_TRUE(Mending(Garbled(good_, 9000, 30'000), first).Gives(good_));
  EXPECT_TRUE(Mending(Garbled(first, 9000, 30'000), good_).Gives(first));
  EXPECT_TRUE(Mending(first.substr(0, 30'000), good_).Gives(first));
  // The earlier commit is never passed off as the last.
  const std::string cut = good_.substr(0, first.size() + 5000);
  EXPECT_TRUE(absl::IsDataLoss(Mending(cut, first).report.status()));
  EXPECT_TRUE(
      absl::IsDataLoss(Mending(Garbled(cut, 0, 9), first).report.status()));
}

TEST_P(Copies, LeaveAndReportWhatBothHaveLost) {
  const Mending mending(Garbled(Garbled(good_, 9000, 30'000), 80'000, 80'001),
                        Garbled(good_, 9000, 30'000));
  ASSERT_OK(mending.report);
  EXPECT_EQ(mending.report->mended, 1U);
  EXPECT_EQ(mending.report->unmended.size(), 1U);
  EXPECT_TRUE(mending.bytes == Garbled(good_, 9000, 30'000));
}

TEST_P(Copies, OfAnotherArchiveAreRefused) {
  // These have the same sizes, so their records would pass in each other's
  // place.
  const Grown unrelated(GetParam(), 3, 4);
  const Grown diverged(GetParam(), 1, 4);
  const std::string damaged =
      Garbled(good_, good_.size() - 20'000, good_.size() - 9000);
  for (const std::string& other :
       {unrelated.both, unrelated.first, diverged.both,
        std::string(99'999, 'x'), std::string()}) {
    EXPECT_THAT(Mending(damaged, other).report.status().ToString(),
                HasSubstr("copy: not a copy of damaged"));
  }
  for (const std::string& bare :
       {Garbled(good_, 0, 9000).substr(0, 40'000), std::string("notes")}) {
    EXPECT_THAT(Mending(bare, unrelated.both).report.status().ToString(),
                HasSubstr("not a copy"));
  }
}

TEST(CopiesWithParity, MendScatteredDamageInOneRecord) {
  const std::string good = Grown(format::kDefaultParityPpm).first;
  std::string copies[2] = {good, good};
  for (size_t at = 100; at < 60'000; at += 700) copies[at / 700 % 2][at] ^= 1;
  EXPECT_TRUE(Mending(copies[0], copies[1]).Gives(good));

  // What a second copy cannot finish, a third can.
  const Mending half(copies[0], Garbled(good, 20'000, 60'000));
  ASSERT_OK(half.report);
  EXPECT_EQ(half.report->improved, 1U);
  EXPECT_TRUE(Mending(half.bytes, Garbled(good, 100, 19'000)).Gives(good));
}

}  // namespace
}  // namespace tally::test
