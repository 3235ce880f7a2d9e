#include <fcntl.h>
#include <unistd.h>

#include <string>
#include <vector>

#include "tests/api/archives.h"

namespace tally::test {
namespace {

using testing::ElementsAre;

class ApiRecovery : public Api {
 protected:
  ApiRecovery() {
    Transaction change = Transaction::Update(path_).value();
    EXPECT_OK(change.Put({.path = "small", .mtime_seconds = 7}, "kept\n"));
    EXPECT_OK(change.Commit());
    good_ = scratch_.Read("a");
  }

  // In the segment of "large".
  void Zero(size_t bytes) const {
    scratch_.Write("a", std::string(good_).replace(5000, bytes, bytes, '\0'));
  }

  VerifyReport Verified() const {
    return Verify(Reader::Open(path_).value()).value();
  }

  const std::string path_ = Make("a", {{"large", NumberedLines(20'000)}});
  std::string good_;
};

TEST_F(ApiRecovery, RepairUndoesWhatVerifyCallsMendable) {
  EXPECT_TRUE(Verified().sound());
  Zero(100);
  const VerifyReport report = Verified();
  ASSERT_THAT(report.damage, ElementsAre(FailsWith(kDataLoss)));
  EXPECT_TRUE(report.mendable && report.damage[0].GetPayload(kMendablePayload));
  EXPECT_THAT(Repair(path_, {.job = {.progress =
                                         [](const JobProgress& now) {
                                           return now.done == 0;
                                         }}}),
              FailsWith(kCancelled));
  EXPECT_EQ(Repair(path_).value().mended, 1U);
  EXPECT_TRUE(scratch_.Read("a") == good_);
  EXPECT_THAT(Repair(scratch_.Path("none")), FailsWith(kNotFound));
}

TEST_F(ApiRecovery, DamageBeyondParityNeedsSalvageOrACopy) {
  Zero(20'000);
  EXPECT_THAT(Verified().lost, ElementsAre("large"));
  EXPECT_THAT(Repair(path_).value().unmended,
              ElementsAre(FailsWith(kDataLoss)));

  const std::string rescued = scratch_.Path("rescued");
  EXPECT_THAT(Salvage(rescued, OpenFileSource(path_).value()).value().lost,
              ElementsAre("large"));
  EXPECT_EQ(FilesIn(rescued), (Files{{"small", "kept\n"}}));

  EXPECT_THAT(Repair(path_, {.copy = OpenFileSource(rescued).value()}),
              FailsWith(kInvalidArgument));
  EXPECT_EQ(Repair(path_, {.copy = std::make_shared<StringSource>(good_)})
                .value()
                .mended,
            1U);
  EXPECT_TRUE(scratch_.Read("a") == good_);
}

TEST_F(ApiRecovery, TheLogAndTheSummaryAccountForEveryByte) {
  ASSERT_OK_AND_ASSIGN(const Reader reader, Reader::Open(path_));
  std::vector<LogEntry> log;
  EXPECT_OK(ReadLog(reader, [&](const LogEntry& entry) {
    log.push_back(entry);
    return true;
  }));
  ASSERT_EQ(log.size(), 2U);
  EXPECT_EQ(log[0].commit, reader.commit());
  EXPECT_EQ(log[0].operation, "add");
  EXPECT_EQ(log[0].newest_mtime_seconds, 7);
  EXPECT_EQ(log[0].archive_bytes, good_.size());
  EXPECT_EQ(log[1].commit.members, 1U);

  ASSERT_OK_AND_ASSIGN(const ArchiveSummary s, Summarize(reader));
  EXPECT_EQ(s.format_version, FormatVersion());
  EXPECT_EQ(s.segments, 2U);
  EXPECT_EQ(s.tries + s.stored + s.counts + s.samples + s.pieces + s.names +
                s.catalogs + s.commit + s.parity + s.framing + s.history,
            good_.size());
}

TEST_F(Api, SelectsByNameDirectoryAndGlob) {
  ASSERT_OK_AND_ASSIGN(
      const Reader reader,
      Reader::Open(
          Make("a", {{"d/x.h", ""}, {"d/y.c", ""}, {"e.h", ""}, {"f", ""}})));
  std::vector<std::string> paths;
  const auto keep = [&](const MemberInfo& member) {
    paths.push_back(member.path);
    return true;
  };
  std::vector<absl::Status> misses;
  EXPECT_OK(
      reader.Select({"*.h", "none", "d"}, keep,
                    [&](const absl::Status& miss) { misses.push_back(miss); }));
  EXPECT_THAT(paths, ElementsAre("d/x.h", "d/y.c", "e.h"));
  EXPECT_THAT(misses, ElementsAre(FailsWith(kNotFound)));
  EXPECT_THAT(reader.Select({"none"}, keep), FailsWith(kNotFound));
}

TEST_F(Api, OpensADescriptorAndKnowsAnArchiveBySight) {
  const std::string path = Make("a", {{"f", "text"}});
  const int descriptor = open(path.c_str(), O_RDONLY);
  ASSERT_OK_AND_ASSIGN(const auto source,
                       OpenDescriptorSource(descriptor, "mine"));
  close(descriptor);
  EXPECT_EQ(Reader::Open(source).value().Read("f").value(), "text");
  scratch_.Write("text", "no archive at all");
  EXPECT_TRUE(IsArchive(path));
  EXPECT_FALSE(IsArchive(scratch_.Path("text")) || IsArchive(scratch_.Path()));
}

TEST_F(Api, ALargeSetKeepsEachArchivesCommit) {
  const std::string path = Make("a", {{"f", "text"}});
  const ReaderSet set(std::vector<std::string>(40, path));
  for (size_t i = 0; i < set.size(); ++i) EXPECT_OK(set.Get(i));
  ASSERT_OK(RemoveMembers(path, {"f"}));
  EXPECT_EQ(set.Get(0).value().Read("f").value(), "text");
}

}  // namespace
}  // namespace tally::test
