#include "lib/support/crypt/sealed_records.h"

#include <gmock/gmock.h>

#include <memory>
#include <random>
#include <string>
#include <vector>

#include "format/envelope.h"
#include "format/parity.h"
#include "lib/support/io/memory_file.h"
#include "tests/common/status.h"

namespace tally::test {
namespace {

using testing::HasSubstr;

class SealedFrame : public testing::Test {
 protected:
  void Make(const std::vector<size_t>& sizes, uint32_t parity_ppm = 0) {
    plain_.clear();
    places_.clear();
    for (const size_t size : sizes) {
      std::string payload(size, '\0');
      for (char& byte : payload) byte = static_cast<char>(random_());
      places_.push_back(format::AppendRecord(payload, plain_));
    }
    const crypt::SealedBody sealed =
        key_->SealBody(format::FrameKind::kSegment, plain_);
    place_ = {0, format::ChooseShape(sealed.bytes.size(), parity_ppm),
              sealed.seal};
    const format::Wrapping wrapping =
        format::WrapBody(sealed.seal.kind, place_.shape, sealed.bytes);
    frame_ = wrapping.before + sealed.bytes + wrapping.after;
  }

  crypt::SealedRecords Open() {
    return {std::make_shared<MemoryFile>(frame_), place_, *key_,
            [this](const absl::Status&) { ++mendings_; }};
  }

  absl::Status ReadAll() {
    const crypt::SealedRecords records = Open();
    std::string body(records.body_bytes(), '\0');
    RETURN_IF_ERROR(records.ReadBody(body));
    EXPECT_TRUE(body == plain_);
    return absl::OkStatus();
  }

  std::string PayloadAt(format::RecordPlace place) const {
    return plain_.substr(place.offset + 4, place.payload_bytes());
  }

  std::mt19937 random_{19};
  crypt::ArchiveKey::Pointer key_ =
      crypt::ArchiveKey::ForNewArchive(crypt::SecretKey::Random(), {});
  std::string plain_;
  std::vector<format::RecordPlace> places_;
  format::FramePlace place_;
  std::string frame_;
  int mendings_ = 0;
};

TEST(SealedSize, HasOneInverse) {
  uint64_t plain = format::RecordBytes(0);
  for (uint64_t sealed = 0; sealed < 13'000; ++sealed) {
    if (sealed == format::SealedBodyBytes(plain)) {
      ASSERT_EQ(format::PlainBodyBytes(sealed), plain++);
    } else {
      ASSERT_EQ(format::PlainBodyBytes(sealed), std::nullopt) << sealed;
    }
  }
  EXPECT_GT(plain, 3 * format::kBlockBytes);
}

TEST_F(SealedFrame, GivesAnyRecordsInAnyOrder) {
  constexpr size_t kSizes[] = {0, 1, 100, 4083, 4084, 4085, 8180, 110'000};
  for (int round = 0; round < 30; ++round) {
    std::vector<size_t> sizes(1 + random_() % 8);
    for (size_t& size : sizes) size = kSizes[random_() % std::size(kSizes)];
    Make(sizes);
    ASSERT_OK(ReadAll());
    const crypt::SealedRecords records = Open();
    EXPECT_TRUE(records.ReadFirst(random_() % 9000).value() ==
                PayloadAt(places_[0]));
    std::vector<format::RecordPlace> wanted(random_() % 6);
    for (auto& place : wanted) place = places_[random_() % places_.size()];
    ASSERT_OK_AND_ASSIGN(const Payloads read, records.Read(wanted));
    for (size_t i = 0; i < wanted.size(); ++i) {
      EXPECT_TRUE(read.views[i] == PayloadAt(wanted[i])) << round;
    }
    const format::RecordPlace past = {plain_.size() - 11, 12};
    EXPECT_THAT(std::string(records.Read({&past, 1}).status().message()),
                HasSubstr("runs past"));
  }
}

TEST_F(SealedFrame, MendsDamageOnceAndTellsItFromAlteration) {
  Make({20'000}, 10'000);
  frame_.replace(5000, 4096, 4096, 'x');
  EXPECT_OK(ReadAll());
  EXPECT_EQ(mendings_, 1);

  Make({20'000});
  const format::RecordPlace block = format::BlockPlace(1, plain_.size());
  const size_t at = place_.body_offset() + block.offset;
  frame_[at + 9] ^= 1;
  EXPECT_THAT(std::string(ReadAll().message()), HasSubstr("bad checksum"));
  std::string forged(block.offset, '\0');
  format::AppendRecord(frame_.substr(at + 4, block.payload_bytes()), forged);
  frame_.replace(at, block.size, forged, block.offset);
  EXPECT_THAT(std::string(ReadAll().message()), HasSubstr("altered"));
}

TEST_F(SealedFrame, OpensOnlyWithItsArchiveKindIdAndSize) {
  Make({4084, 4084});
  const format::FramePlace right = place_;
  std::vector<format::FramePlace> wrong(4, right);
  wrong[0].seal.kind = format::FrameKind::kCatalog;
  wrong[1].seal.id[23] ^= 1;
  wrong[2].shape.body_bytes = format::SealedBodyBytes(format::kBlockBytes);
  wrong[3].shape.body_bytes = wrong[2].shape.body_bytes + 1;
  for (const format::FramePlace& place : wrong) {
    place_ = place;
    EXPECT_TRUE(absl::IsDataLoss(ReadAll()));
    EXPECT_TRUE(absl::IsDataLoss(Open().ReadFirst(1).status()));
  }
  place_ = right;
  key_ = crypt::ArchiveKey::ForNewArchive(key_->master(), {});
  EXPECT_TRUE(absl::IsDataLoss(ReadAll()));
}

}  // namespace
}  // namespace tally::test
