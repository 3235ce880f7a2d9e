#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <memory>
#include <string>
#include <utility>

#include "tests/api/collecting.h"

namespace tally::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;
using namespace std::string_literals;

FileSet StreamOfLog(std::string bytes) {
  return {.stream = std::make_shared<StringStream>(std::move(bytes)),
          .stream_name = "journal"};
}

TEST_F(Collecting, NamesALogForItsSourceAndItsFirstTime) {
  WriteLog("a.log", "2024-03-05T01:00:07+01:00 new\n");
  WriteGzip("a.log.2.gz", "#header\n[04/Mar/2024:10:00:00 +0000] old\n");
  WriteLog("a.log.1", "2024-03-05T00:00:07Z same second\n");
  WriteLog("b-2024-03-01.log", "2024-03-01 08:00:00 dated\n");
  WriteLog("10.0.0.1", "2024-03-01 08:00:00 a host\n");
  ASSERT_OK(TryCollect({.prefix = "web1"}));
  EXPECT_THAT(FilesIn(archive_),
              ElementsAre(testing::Key("web1/log/10.0.0.1.2024-03-01T080000Z"),
                          testing::Key("web1/log/a.log.2024-03-04T100000Z"),
                          testing::Key("web1/log/a.log.2024-03-05T000007Z"),
                          testing::Key("web1/log/a.log.2024-03-05T000007Z.2"),
                          testing::Key("web1/log/b.log.2024-03-01T080000Z")));
}

TEST_F(Collecting, ALineWaitsUnlessItsFileIsRotated) {
  WriteLog("a.log", "one\ntw");
  EXPECT_EQ(Collected(), LogTexts{"one\n"});
  const std::string before = ReadFile(archive_);
  AppendLog("a.log", "o");
  EXPECT_EQ(Collected(), LogTexts{"one\n"});
  EXPECT_EQ(ReadFile(archive_), before);
  RenameLog("a.log", "any name");
  EXPECT_EQ(Collected(), LogTexts{"one\ntwo"});
  AppendLog("any name", "!\nthree\n");
  EXPECT_EQ(Collected(), LogTexts{"one\ntwo!\nthree\n"});
  EXPECT_EQ(said_, "");
}

TEST_F(Collecting, KeepsEqualLogsOfOtherDaysAndHosts) {
  WriteLog("job.log.2", "ok\n");
  AgeLog("job.log.2", 48);
  WriteLog("job.log.1", "ok\n");
  AgeLog("job.log.1", 24);
  WriteLog("job.log", "ok\n");
  AgeLog("job.log", 12);
  WriteLog("other/job.log", "ok\n");
  EXPECT_EQ(Collected(), LogTexts(4, "ok\n"));
  EXPECT_EQ(Collected(), LogTexts(4, "ok\n"));
  RenameLog("job.log.2", "job.log.3");
  RenameLog("job.log.1", "job.log.2");
  RenameLog("job.log", "job.log.1");
  WriteLog("job.log", "ok\n");
  EXPECT_EQ(Collected(), LogTexts(5, "ok\n"));
  EXPECT_EQ(Collected({.prefix = "web2"}).size(), 10);
}

TEST_F(Collecting, KeepsEachDayOfALongLogThatRepeatsItself) {
  const std::string day = FreshLines(300);
  WriteGzip("job.log.2.gz", day);
  AgeLog("job.log.2.gz", 72);
  WriteLog("job.log.1", day);
  AgeLog("job.log.1", 48);
  WriteLog("job.log", day);
  AgeLog("job.log", 24);
  EXPECT_EQ(Collected(), LogTexts(3, day));

  RenameLog("job.log.2.gz", "job.log.3.gz");
  RenameLog("job.log.1", "job.log.2");
  RenameLog("job.log", "job.log.1");
  const std::string most = day.substr(0, day.rfind("line"));
  WriteLog("job.log", most);
  EXPECT_EQ(Collected(), (LogTexts{most, day, day, day}));
  AppendLog("job.log", day.substr(most.size()));
  EXPECT_EQ(Collected(), LogTexts(4, day));
  EXPECT_EQ(Collected(), LogTexts(4, day));
}

TEST_F(Collecting, KeepsEqualLogsThatAreNamedByDate) {
  for (const std::string host : {"a", "b"}) {
    WriteLog(host + "/job-20240301.log", "ok\n");
    AgeLog(host + "/job-20240301.log", host == "a" ? 24 : 25);
    WriteLog(host + "/job-20240302.log", "ok\nlate\n");
  }
  const LogTexts all = {"ok\n", "ok\n", "ok\nlate\n", "ok\nlate\n"};
  EXPECT_EQ(Collected(), all);
  EXPECT_EQ(Collected(), all);
}

TEST_F(Collecting, KeepsARotatedLogThatEqualsOneWhoseFileHasGone) {
  for (size_t day = 1; day <= 3; ++day) {
    WriteGzip("job.log.1.gz", "ok\n");
    AgeLog("job.log.1.gz", 96 - 24 * static_cast<int>(day));
    EXPECT_EQ(Collected(), LogTexts(day, "ok\n"));
    EXPECT_EQ(Collected(), LogTexts(day, "ok\n"));
  }
}

TEST_F(Collecting, LeavesOutNuls) {
  WriteLog("a.log", "\0\0\0one\nlone\0nul\ncut"s + std::string(200'000, '\0'));
  EXPECT_EQ(Collected(), LogTexts{"one\nlone^@nul\n"});
  AppendLog("a.log", "after\n");
  EXPECT_EQ(Collected(), LogTexts{"one\nlone^@nul\ncut\nafter\n"});
  EXPECT_EQ(said_, "log/a.log: NUL bytes are left out of its lines\n");
  AppendLog("a.log", "more\n");
  EXPECT_EQ(Collected({.checksum = true}),
            LogTexts{"one\nlone^@nul\ncut\nafter\nmore\n"});
}

TEST_F(Collecting, GoesOnWhereACrashTookCollectedLines) {
  const std::string kept = FreshLines(500);
  const std::string lost = FreshLines(10);
  WriteLog("a.log", kept + lost);
  ASSERT_OK(TryCollect());
  WriteLog("a.log", kept + "line" + std::string(300, '\0') + "restarted\n");
  EXPECT_EQ(Collected(), (LogTexts{kept + lost, "restarted\n"}));
  AppendLog("a.log", "running\n");
  EXPECT_EQ(Collected(), (LogTexts{kept + lost, "restarted\nrunning\n"}));

  const std::string dated = "2024-03-05 10:00:00 a\n2024-03-05 10:05:00 b\n";
  WriteLog("b.log", dated + "2024-03-05 10:06:00 lost\n");
  ASSERT_OK(TryCollect());
  WriteLog("b.log", dated + "2024-03-05 10:09:00 booted\n");
  EXPECT_THAT(Collected(), testing::Contains("2024-03-05 10:09:00 booted\n"));
}

TEST_F(Collecting, KeepsUtf16AndReportsWhatIsNotText) {
  const std::string wide = "\xff\xfeo\0k\0\n\0"s;
  WriteLog("wide.log", wide + "n\0"s);
  WriteLog("wtmp", "\7\0\0\0\1\2\0\0tty1\0\0\0root\0\0\0\n"s);
  WriteLog("empty.log", "");
  EXPECT_EQ(Collected(), LogTexts{wide});
  EXPECT_EQ(said_, "warning: log/wtmp: left out, as it is not text\n");
  AppendLog("wide.log", "\n\0"s);
  EXPECT_EQ(Collected(), LogTexts{wide + "n\0\n\0"s});
  EXPECT_TRUE(IsSound());
}

TEST_F(Collecting, TakesTheWholeLinesOfAFileThatIsCutShort) {
  const std::string text = FreshLines(3000);
  WriteGzip("a.log.1.gz", text);
  const std::string gzip = scratch_.Read("log/a.log.1.gz");
  WriteLog("a.log.1.gz", gzip.substr(0, gzip.size() / 2));
  const LogTexts part = Collected();
  EXPECT_THAT(said_, HasSubstr("warning: log/a.log.1.gz: bad gzip data: cut"));
  ASSERT_THAT(part, ElementsAre(testing::EndsWith("\n")));
  EXPECT_THAT(text, StartsWith(part[0]));

  std::string wrong = gzip;
  wrong[wrong.size() - 6] ^= 1;
  WriteLog("a.log.1.gz", wrong);
  EXPECT_EQ(Collected(), part);
  EXPECT_THAT(said_, HasSubstr("warning: log/a.log.1.gz: bad gzip data"));
  WriteLog("a.log.1.gz", gzip);
  EXPECT_EQ(Collected(), LogTexts{text});
}

TEST_F(Collecting, AChecksumFindsAnEditAndMendsDamage) {
  std::string text = FreshLines(4000);
  const std::string original = text;
  WriteLog("a.log", text);
  ASSERT_OK(TryCollect({}, {.parity_ppm = 0}));
  std::string bytes = ReadFile(archive_);
  bytes.replace(500, 500, 500, 'x');
  scratch_.Write("logs.tly", bytes);
  EXPECT_EQ(Collected({.checksum = true}), LogTexts{original});

  text[10'000] = '~';
  WriteLog("a.log", text);
  EXPECT_EQ(Collected(), LogTexts{original});
  EXPECT_EQ(Collected({.checksum = true}), (LogTexts{original, text}));
  EXPECT_THAT(said_, HasSubstr("no longer begins with the lines of"));
  AppendLog("a.log", "more\n");
  EXPECT_EQ(Collected(), (LogTexts{original, text + "more\n"}));
}

TEST_F(Collecting, AppendsAStreamAsWholeLines) {
  Make("logs.tly", {{"journal", "packed"}, {"dir/file", ""}});
  const std::string before = ReadFile(archive_);
  ASSERT_OK(TryCollect(StreamOfLog("")));
  EXPECT_EQ(ReadFile(archive_), before);
  ASSERT_OK(TryCollect(StreamOfLog("same\nopen")));
  ASSERT_OK(TryCollect(StreamOfLog("same\n")));
  EXPECT_EQ(FilesIn(archive_)["journal"], "packed\nsame\nopen\nsame\n");
  EXPECT_TRUE(IsSound());

  FileSet logs = StreamOfLog("x\n");
  for (const char* name : {"dir", "journal/below"}) {
    logs.stream_name = name;
    EXPECT_THAT(TryCollect(logs), FailsWith(kFailedPrecondition));
  }
}

TEST_F(Collecting, ReportsMissingPathsAndBadOptions) {
  EXPECT_THAT(TryCollect({.paths = {"absent"}}), FailsWith(kNotFound));
  EXPECT_THAT(TryCollect({.prefix = "../up"}), FailsWith(kInvalidArgument));
  EXPECT_THAT(TryCollect({.reproducible = true}), FailsWith(kInvalidArgument));
  EXPECT_FALSE(std::filesystem::exists(archive_));
  WriteLog("a.log", "one\n");
  EXPECT_EQ(Collected({.paths = {"absent", "log/a.log"}}), LogTexts{"one\n"});
  EXPECT_THAT(said_, StartsWith("warning: absent: No such file"));
  WriteLog("a.log", "two\n");
  EXPECT_EQ(Collected(), (LogTexts{"one\n", "two\n"}));
  EXPECT_THAT(said_, HasSubstr("its rotated file is not among the paths"));
}

TEST_F(Collecting, GoesOnAfterCompactMergeAndRemove) {
  archive_ = PathOfLog("inside.tly");
  WriteLog("a.log", "one\n");
  ASSERT_OK(TryCollect());
  ASSERT_OK(Compact(archive_));
  AppendLog("a.log", "two\n");
  EXPECT_EQ(Collected(), LogTexts{"one\ntwo\n"});
  ASSERT_OK(
      Merge(archive_, {.inputs = {{archive_, "web1"}}}, {.replace = true}));
  AppendLog("a.log", "three\n");
  EXPECT_EQ(Collected({.prefix = "web1"}), LogTexts{"one\ntwo\nthree\n"});
  ASSERT_OK(RemoveMembers(archive_, {"web1"}));
  EXPECT_EQ(Collected({.prefix = "web1"}), LogTexts{"one\ntwo\nthree\n"});
}

TEST_F(Collecting, TidiesItsOwnCommitsAndKeepsThoseThatStoredFiles) {
  Make("logs.tly", {{"config", "old"}, {"gone", "x"}});
  Transaction change = Transaction::Update(archive_).value();
  ASSERT_OK(change.Put({.path = "config"}, "new"));
  ASSERT_OK(change.Commit());
  ASSERT_OK(RemoveMembers(archive_, {"gone"}));
  std::string text;
  std::string all_said;
  for (int run = 0; run < 16; ++run) {
    const std::string more = FreshLines(20);
    AppendLog("a.log", more);
    text += more;
    EXPECT_EQ(Collected(), (LogTexts{text, "new"}));
    all_said += said_;
    EXPECT_LT(std::filesystem::file_size(archive_), 140'000);
  }
  EXPECT_EQ(all_said, archive_ +
                          ": tidied, which dropped 1 earlier commit that other "
                          "commands made\n");
  EXPECT_EQ(FilesOf(Reader::Open(archive_, {.at = 1}).value()),
            (Files{{"config", "old"}, {"gone", "x"}}));
  EXPECT_TRUE(IsSound());
}

TEST_F(Collecting, TakesNoShortCopyForTheRestOfAHeader) {
  const std::string header = "# fields\n";
  const std::string copied = header + FreshLines(3);
  const std::string whole = copied + FreshLines(1);
  WriteLog("a.log.1", copied);
  WriteLog("a.log", whole);
  ASSERT_EQ(Collected(), LogTexts({whole}));
  WriteLog("a.log", header + "next");
  ASSERT_EQ(Collected(), LogTexts({header, whole}));

  WriteGzip("a.log.2.gz", copied);
  std::filesystem::remove(PathOfLog("a.log.1"));
  AppendLog("a.log", "\n");
  EXPECT_EQ(Collected(), LogTexts({whole, header + "next\n"}));
}

}  // namespace
}  // namespace tally::test
