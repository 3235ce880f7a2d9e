#include "lib/support/io/frame_reader.h"

#include <gmock/gmock.h>

#include <cerrno>
#include <functional>
#include <string>
#include <vector>

#include "format/parity.h"
#include "lib/support/io/memory_file.h"
#include "tests/common/status.h"

namespace tally::test {
namespace {

using testing::ElementsAre;

class WatchedFile final : public MemoryFile {
 public:
  absl::Status Read(uint64_t offset, std::span<char> out) const override {
    reads.push_back(out.size());
    if (fault) RETURN_IF_ERROR(fault(out.size()));
    return MemoryFile::Read(offset, out);
  }
  absl::Status ReadBatch(std::span<const ReadRequest> requests) const override {
    ++batches;
    return MemoryFile::ReadBatch(requests);
  }

  std::function<absl::Status(size_t)> fault;
  mutable std::vector<size_t> reads;  // Their sizes.
  mutable int batches = 0;
};

// Forty records of 1,000 bytes, with parity.
class Frame : public testing::Test {
 protected:
  Frame() {
    std::string body;
    for (int i = 0; i < 40; ++i)
      places_.push_back(format::AppendRecord(Payload(i), body));
    place_ = {0, format::ChooseShape(body.size(), format::kDefaultParityPpm)};
    const auto [before, after] =
        format::WrapBody(format::FrameKind::kSegment, place_.shape, body);
    EXPECT_OK(file_->Write(0, before + body + after));
    records_ = std::make_unique<FrameReader>(
        file_, place_, [this](const absl::Status&) { ++notices_; });
  }

  static std::string Payload(int i) {
    std::string payload(1000 - format::RecordBytes(0),
                        static_cast<char>('A' + i));
    return payload;
  }

  void Damage(int i) {
    EXPECT_OK(file_->Write(place_.body_offset() + places_[i].offset + 9, "??"));
  }

  absl::Status Read(int i) const {
    ASSIGN_OR_RETURN(const Payloads read, records_->Read({&places_[i], 1}));
    EXPECT_EQ(read.views[0], Payload(i));
    return absl::OkStatus();
  }

  const std::shared_ptr<WatchedFile> file_ = std::make_shared<WatchedFile>();
  std::vector<format::RecordPlace> places_;
  format::FramePlace place_;
  std::unique_ptr<FrameReader> records_;
  int notices_ = 0;
};

TEST_F(Frame, ABatchIsOneCallWithNeighboursJoined) {
  const std::vector wanted = {places_[3], places_[4], places_[9], places_[1]};
  ASSERT_OK_AND_ASSIGN(const Payloads read, records_->Read(wanted));
  EXPECT_THAT(read.views,
              ElementsAre(Payload(3), Payload(4), Payload(9), Payload(1)));
  EXPECT_EQ(file_->batches, 1);
  EXPECT_THAT(file_->reads, ElementsAre(2000, 1000, 1000));
}

TEST_F(Frame, TheFirstRecordsLengthIsNotAReadOfItsOwn) {
  EXPECT_EQ(records_->ReadFirst(1200).value(), Payload(0));
  EXPECT_EQ(records_->ReadFirst(600).value(), Payload(0));
  EXPECT_THAT(file_->reads, ElementsAre(1200, 600, 400));
}

TEST_F(Frame, AFailedReadIsReturnedAndForgotten) {
  const absl::Status offline = absl::UnavailableError("offline");
  file_->fault = [&](size_t) { return absl::Status(offline); };
  EXPECT_EQ(Read(5), offline);
  EXPECT_THAT(file_->reads, ElementsAre(1000));
  file_->fault = nullptr;
  EXPECT_OK(Read(5));
  EXPECT_EQ(notices_, 0);
  Damage(7);
  EXPECT_OK(Read(7));
  EXPECT_EQ(notices_, 1);
}

TEST_F(Frame, AFailureWhileMendingIsReturnedAndForgotten) {
  Damage(7);
  file_->fault = [](size_t size) {
    return size > 1000 ? absl::UnavailableError("offline") : absl::OkStatus();
  };
  EXPECT_TRUE(absl::IsUnavailable(Read(7)));
  file_->fault = nullptr;
  EXPECT_OK(Read(7));
}

TEST_F(Frame, DamageIsMendedOnceBadSectorsCanBeReadAgain) {
  Damage(7);
  file_->fault = [](size_t) { return SystemError("memory", EIO); };
  EXPECT_EQ(Read(7), SystemError("memory", EIO));
  file_->fault = nullptr;
  EXPECT_OK(Read(7));
}

}  // namespace
}  // namespace tally::test
