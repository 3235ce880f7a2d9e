// Only damage makes a member lost.

#include <gmock/gmock.h>

#include <atomic>
#include <cerrno>
#include <functional>

#include "lib/store/read/contents.h"
#include "lib/store/recover/repair.h"
#include "lib/store/recover/salvage.h"
#include "lib/store/recover/verify.h"
#include "tests/common/recipe.h"
#include "tests/common/status.h"

namespace tally::test {
namespace {

class FailingFile final : public MemoryFile {
 public:
  using Fault = std::function<absl::Status(uint64_t offset, size_t size)>;

  FailingFile(std::string bytes, Fault fault)
      : MemoryFile(std::move(bytes)), fault_(std::move(fault)) {}

  absl::Status Read(uint64_t offset, std::span<char> out) const override {
    RETURN_IF_ERROR(fault_(offset, out.size()));
    return MemoryFile::Read(offset, out);
  }

 private:
  const Fault fault_;
};

using SourceJob =
    std::function<absl::Status(const std::shared_ptr<const Source>&)>;

// Fails each of a job's reads in turn, once.
void ExpectEachFailureReturned(const std::string& bytes, const SourceJob& job) {
  for (const absl::Status& failure :
       {absl::UnavailableError("offline"),
        absl::ResourceExhaustedError("no memory")}) {
    for (int failing = 0;; ++failing) {
      std::atomic<int> reads = 0;
      const absl::Status status =
          job(std::make_shared<FailingFile>(bytes, [&](uint64_t, size_t) {
            return reads++ == failing ? failure : absl::OkStatus();
          }));
      if (reads <= failing) {
        EXPECT_GT(failing, 5);
        EXPECT_OK(status);
        break;
      }
      // The job may also have tried again, and then it checks its own result.
      if (!status.ok()) {
        ASSERT_EQ(status.code(), failure.code()) << failing << ": " << status;
      }
    }
  }
}

Recipe TwoSegments() {
  Recipe recipe;
  recipe.File("a", "banana\n").Commit().File("b", "bandana\n").Commit();
  return recipe;
}

// With the segment of "a" damaged.
std::string WithALost(Recipe& recipe) {
  std::string bytes = recipe.Bytes();
  bytes[recipe.Open()->commit().segments[0].frame.body_offset() + 6] ^= 1;
  return bytes;
}

TEST(FailedRead, NeverMakesSalvageLoseAMember) {
  Recipe recipe = TwoSegments();
  const std::string whole = recipe.Bytes();
  for (const std::string& bytes :
       {whole, whole.substr(
                   0, recipe.Open()->commit().catalogs.back().frame.offset)}) {
    ExpectEachFailureReturned(bytes, [&](const auto& source) {
      const auto out = std::make_shared<MemoryFile>();
      ASSIGN_OR_RETURN(const SalvageReport report,
                       Salvage(source, out, TinyOptions()));
      EXPECT_EQ(ReadFiles(**OpenBytes(out->bytes())).value(), recipe.files());
      EXPECT_EQ(report.unaccounted, bytes != whole);
      return absl::OkStatus();
    });
  }
}

TEST(FailedRead, NeverMakesVerifyCallAMemberLost) {
  Recipe recipe;
  recipe.Stored("s", "sound").File("t", "text").Commit();
  std::string bytes = recipe.Bytes();
  // Only its names are damaged, so both members have to be read to tell.
  bytes[bytes.find("sound") - 20] ^= 1;
  const VerifyReport expected = Verify(**OpenBytes(bytes), {}).value();
  ASSERT_FALSE(expected.mendable);
  ExpectEachFailureReturned(bytes, [&](const auto& source) {
    ASSIGN_OR_RETURN(const auto archive, Archive::Open(source));
    ASSIGN_OR_RETURN(const VerifyReport report, Verify(*archive, {}));
    EXPECT_EQ(report.lost, expected.lost);
    EXPECT_EQ(report.damage, expected.damage);
    return absl::OkStatus();
  });
}

TEST(FailedRead, NeverMakesRepairWriteOtherBytes) {
  Recipe recipe = TwoSegments();
  ExpectEachFailureReturned(recipe.Bytes(), [&](const auto& copy) {
    MemoryFile out;
    RETURN_IF_ERROR(
        RepairFromCopy(std::make_shared<MemoryFile>(WithALost(recipe)), copy,
                       out)
            .status());
    EXPECT_TRUE(out.bytes() == recipe.Bytes());
    return absl::OkStatus();
  });
}

TEST(FailedRead, OfABadSectorIsDamageToVerifyAndSalvage) {
  std::mt19937 random(1);
  Recipe recipe;
  recipe.Stored("a", RandomString(random, 20'000, "ab"))
      .Commit()
      .File("b", "b");
  const auto disk = std::make_shared<FailingFile>(
      recipe.Bytes(), [](uint64_t offset, size_t size) {
        return offset < 8192 && offset + size > 4096 ? SystemError("disk", EIO)
                                                     : absl::OkStatus();
      });
  EXPECT_THAT(Verify(**Archive::Open(disk), {}).value().lost,
              testing::ElementsAre("a"));
  EXPECT_THAT(
      Salvage(disk, std::make_shared<MemoryFile>(), TinyOptions()).value().lost,
      testing::ElementsAre("a"));

  // Those who read contents still get the other members.
  const auto archive = Archive::Open(disk).value();
  const std::vector<Member> members = {FindFile(*archive, "a").value(),
                                       FindFile(*archive, "b").value()};
  for (const Visits visits : {Visits::kConcurrent, Visits::kInOrder}) {
    std::vector<std::string> texts(members.size());
    EXPECT_OK(VisitContents(
        *archive, members, visits, {}, [&](size_t i, Content& content) {
          texts[i] = content.Next().value_or(Stretch{"lost"}).bytes;
          return absl::OkStatus();
        }));
    EXPECT_THAT(texts, testing::ElementsAre("lost", "b"));
  }
}

}  // namespace
}  // namespace tally::test
