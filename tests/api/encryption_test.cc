// Every call on an encrypted archive, and when a result is encrypted.

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "tests/api/encrypting.h"
#include "tests/common/foreign_archives.h"
#include "tests/common/simulated_network.h"

namespace tally::test {
namespace {

using testing::HasSubstr;

std::string UnpackableBytes(size_t size) {
  std::mt19937 random(19);
  std::string bytes(size, '\0');
  for (char& byte : bytes) byte = static_cast<char>(random());
  return bytes;
}

TEST_F(Encrypting, HidesContentsNamesLabelsAndFeatures) {
  const std::string noise = UnpackableBytes(70'000);
  const Files files = {{"hidden-name", noise},
                       {"log", "2024-03-05T00:00:12Z " + NumberedLines(3000)}};
  ChangeOptions options = encrypt_;
  options.label = "hidden-label";
  ASSERT_OK(Store("a", files, options));
  const std::string stored = scratch_.Read("a");
  EXPECT_EQ(stored.find("hidden"), std::string::npos);
  EXPECT_EQ(stored.find(noise.substr(5000, 12)), std::string::npos);
  EXPECT_EQ(stored[12], 8);

  ASSERT_OK_AND_ASSIGN(const Reader reader, OpenWith(key_));
  EXPECT_TRUE(reader.encrypted());
  EXPECT_TRUE(FilesOf(reader) == files);
  EXPECT_EQ(reader.Count("\n7919\n").value(), 1);
  MemberSelection logs;
  ASSERT_OK(logs.AddGlob("log"));
  EXPECT_EQ(reader.Subset(logs).Count("2024-").value(), 1);

  ASSERT_OK_AND_ASSIGN(const ArchiveSummary s, Summarize(reader));
  EXPECT_GT(s.encryption, 8148);
  EXPECT_EQ(s.format_version, 2);
  EXPECT_EQ(s.tries + s.stored + s.counts + s.samples + s.pieces + s.names +
                s.catalogs + s.commit + s.parity + s.framing + s.history +
                s.encryption,
            stored.size());
}

TEST_F(Encrypting, KeepsItsHistoryThroughChangesAndCompaction) {
  std::vector<Files> states;
  Files files;
  for (int i = 1; i <= 12; ++i) {  // Enough that segments are folded.
    ChangeOptions options = encrypt_;
    options.label = i % 3 == 0 ? absl::StrCat("v", i) : "";
    const Files more = {{absl::StrCat("f", i % 5), absl::StrCat("w", i, "\n")}};
    ASSERT_OK(Store("a", more, options));
    files[more.begin()->first] = more.begin()->second;
    states.push_back(files);
  }
  ASSERT_OK(RemoveMembers(a_, {"f0"}, with_key_));
  const auto expect_commits_from = [&](size_t first) {
    const Reader reader = OpenWith(key_).value();
    for (size_t i = first; i <= states.size(); ++i) {
      const std::string name = absl::StrCat(i % 3 == 0 ? "v" : "", i);
      EXPECT_EQ(FilesOf(OpenCommit(reader, name).value()), states[i - 1]);
    }
    size_t commits = 0;
    EXPECT_OK(ReadLog(reader, [&](const LogEntry&) { return ++commits; }));
    EXPECT_EQ(commits, 14 - first);
  };
  expect_commits_from(1);
  const std::vector<std::string> ids = KeyIds();
  ASSERT_OK(CompactKeeping(a_, {.last = 8}, with_key_));
  expect_commits_from(6);
  ASSERT_OK(Compact(a_, with_key_));
  files.erase("f0");
  EXPECT_EQ(FilesOf(OpenWith(key_).value()), files);
  EXPECT_EQ(KeyIds(), ids);
}

TEST_F(Encrypting, PacksAddsImportsAndMergesToFilesAndSinks) {
  scratch_.Write("in/one", "1\n");
  scratch_.Write("in/two", "1\n");
  const auto only = [&](const char* name) {
    return FileSet{.paths = {name}, .directory = scratch_.Path("in")};
  };
  ASSERT_OK(PackFiles(a_, only("one"), encrypt_));
  ASSERT_OK(AddFiles(a_, only("two"), with_key_));
  const auto tar = std::make_shared<StringSource>(TarEntry("three", "3\n") +
                                                  std::string(1024, '\0'));
  ASSERT_OK(
      Import(scratch_.Path("b"), {.inputs = {{.source = tar}}}, encrypt_));
  const Files all = {{"one", "1\n"}, {"three", "3\n"}, {"two", "1\n"}};
  for (const bool fast : {false, true}) {
    CollectingSink out;
    ASSERT_OK(Merge(out, {.inputs = {{a_}, {scratch_.Path("b")}}, .fast = fast},
                    {.keys = key_, .new_keys = {Passphrase("new")}}));
    const auto piped = std::make_shared<StringSource>(out.bytes);
    EXPECT_THAT(Reader::Open(piped, {.keys = key_}),
                FailsWith(kUnauthenticated));
    EXPECT_EQ(FilesOf(Reader::Open(piped, {.keys = Passphrase("new")}).value()),
              all);
  }
}

TEST_F(Encrypting, CollectsAndTidiesWithTheSameKeys) {
  for (const bool keeps_a_commit : {false, true}) {
    std::filesystem::remove(archive_);
    std::filesystem::remove(PathOfLog("a.log"));
    if (keeps_a_commit) {
      ASSERT_OK(Store("logs.tly", secrets_, encrypt_));
    }
    std::string text;
    std::vector<std::string> ids;
    for (int run = 0; run < 12; ++run) {
      const std::string more = FreshLines(20);
      AppendLog("a.log", more);
      text += more;
      // Neither makes tidying change the keys.
      const Encryption mode =
          run == 0 || keeps_a_commit ? Encryption::kOn : Encryption::kOff;
      ASSERT_OK(TryCollect({}, {.keys = key_, .encryption = mode}));
      EXPECT_EQ(said_, "");
      if (run == 0) ids = KeyIds("logs.tly");
      EXPECT_EQ(KeyIds("logs.tly"), ids);
    }
    ASSERT_OK_AND_ASSIGN(const Reader reader, OpenWith(key_, "logs.tly"));
    EXPECT_TRUE(FilesOf(reader).rbegin()->second == text);
    int commits = 0;
    EXPECT_OK(ReadLog(reader, [&](const LogEntry&) { return ++commits; }));
    EXPECT_LT(commits, 12);
  }
}

TEST_F(Encrypting, StoresNothingInTheClearUnlessTold) {
  const auto refused = [](const absl::Status& status) {
    return absl::IsFailedPrecondition(status) &&
           PayloadOf(status, kOptionPayload) == "encryption";
  };
  const ChangeOptions plain = {.keys = key_, .encryption = Encryption::kOff};
  const std::string p = scratch_.Path("p");
  EXPECT_TRUE(refused(Store("p", secrets_, with_key_)));
  EXPECT_FALSE(std::filesystem::exists(p));
  ASSERT_OK(Store("p", secrets_, plain));
  EXPECT_TRUE(refused(Store("p", {{"x", ""}}, with_key_)));
  EXPECT_TRUE(refused(Store("p", {{"x", ""}}, encrypt_)));
  EXPECT_TRUE(refused(Compact(p, with_key_).status()));
  EXPECT_OK(Store("p", {{"x", ""}}, plain));

  ASSERT_OK(Store("a", secrets_, encrypt_));
  ASSERT_OK(Store("a", {{"x", ""}}, plain));
  EXPECT_TRUE(OpenWith(key_).value().encrypted());
  const std::string m = scratch_.Path("m");
  EXPECT_TRUE(refused(Merge(m, {.inputs = {{a_}}}, with_key_).status()));
  ASSERT_OK(Merge(m, {.inputs = {{a_}}}, plain));
  EXPECT_EQ(FilesIn(m), FilesIn(p));
}

TEST_F(Encrypting, CompactEncryptsChangesTheMasterKeyAndDecrypts) {
  ASSERT_OK(Store("a", secrets_, {.format = 1}));
  EXPECT_THAT(Compact(a_, {.format = 1, .new_keys = {key_}}),
              FailsWith(kFailedPrecondition));
  ASSERT_OK(Compact(a_, encrypt_));
  EXPECT_EQ(FilesOf(OpenWith(key_).value()), secrets_);
  EXPECT_THAT(Compact(a_, {.format = 1, .keys = key_}),
              FailsWith(kFailedPrecondition));

  const std::string old_id = KeyIds().at(0);
  const Key next = Passphrase("next");
  ASSERT_OK(CompactKeeping(
      a_, {}, {.job = {.notice = Listen()}, .keys = key_, .new_keys = {next}}));
  EXPECT_EQ(said_, a_ + ": now opens only with the passphrase " + KeyIds()[0] +
                       "; its old id was " + old_id + "\n");
  EXPECT_THAT(OpenWith(key_), FailsWith(kUnauthenticated));

  ASSERT_OK(Compact(a_, {.job = {.notice = Listen()},
                         .format = 1,
                         .keys = next,
                         .encryption = Encryption::kOff}));
  EXPECT_THAT(said_, HasSubstr("no longer encrypted"));
  EXPECT_EQ(FilesIn(a_), secrets_);
  EXPECT_EQ(Summarize(Reader::Open(a_).value()).value().format_version, 1);
}

TEST_F(Encrypting, RefusesOptionsThatContradict) {
  ASSERT_OK(Store("a", secrets_, encrypt_));
  EXPECT_THAT(Store("b", {}, {.new_keys = {key_}, .key_from = SourceOf("a")}),
              FailsWith(kInvalidArgument));
  EXPECT_THAT(
      Store("b", {}, {.encryption = Encryption::kOff, .new_keys = {key_}}),
      FailsWith(kInvalidArgument));
  EXPECT_THAT(Store("b", {}, {.encryption = Encryption::kOn}),
              FailsWith(kUnauthenticated));
  Make("p", {});
  EXPECT_THAT(Store("b", {}, {.keys = key_, .key_from = SourceOf("p")}),
              FailsWith(kFailedPrecondition));
}

TEST_F(Encrypting, OpensWithoutItsHeaderOrEitherKeyTable) {
  ASSERT_OK(Store("a", secrets_, encrypt_));
  const std::string good = scratch_.Read("a");
  for (size_t at = 0; at < good.size(); at += 509) {
    std::string bad = good;
    const size_t size = std::min<size_t>(4096, bad.size() - at);
    bad.replace(at, size, size, 'x');
    ASSERT_OK_AND_ASSIGN(
        const Reader reader,
        Reader::Open(std::make_shared<StringSource>(bad), {.keys = key_}));
    EXPECT_EQ(FilesOf(reader), secrets_) << at;
  }

  scratch_.Write("a", std::string(4096, 'x') + good.substr(4096));
  EXPECT_THAT(OpenWith({}), FailsWith(kUnauthenticated));
  ASSERT_OK(
      Store("a", {{"x", ""}}, {.job = {.notice = Listen()}, .keys = key_}));
  EXPECT_THAT(said_, HasSubstr("bad key table"));
  EXPECT_TRUE(scratch_.Read("a").substr(44, 8148) == good.substr(44, 8148));
}

TEST_F(Encrypting, ChecksAndRepairsWithoutAKeyAndSalvagesWithOne) {
  ASSERT_OK(Store("a", secrets_, encrypt_));
  const std::string good = scratch_.Read("a");
  EXPECT_TRUE(VerifyChecksums(SourceOf("a")).value().sound());
  scratch_.Write("a", std::string(good).replace(6000, 3000, 3000, 'x'));
  ASSERT_OK_AND_ASSIGN(const VerifyReport report,
                       VerifyChecksums(SourceOf("a")));
  EXPECT_EQ(report.damage.size(), 2U);  // The key table, and the first frame.
  EXPECT_TRUE(report.mendable);

  const std::string saved = scratch_.Path("saved");
  EXPECT_THAT(Salvage(saved, SourceOf("a")), FailsWith(kUnauthenticated));
  ASSERT_OK(Salvage(saved, SourceOf("a"), with_key_));
  EXPECT_EQ(KeyIds("saved"), KeyIds());
  EXPECT_EQ(FilesOf(OpenWith(key_, "saved").value()), secrets_);

  EXPECT_EQ(Repair(a_).value().mended, 2U);
  EXPECT_TRUE(scratch_.Read("a") == good);
}

TEST_F(Encrypting, TakesAtMostOneMoreRoundAndReadsLittle) {
  const Files files = {{"noise", UnpackableBytes(1 << 20)},
                       {"text", NumberedLines(2000)}};
  ASSERT_OK(Store("a", files, encrypt_));
  ASSERT_OK(Store("p", files, {}));
  const auto spend = [&](const char* name, const Keyring& keys) {
    // Too slow to fetch a segment whole.
    SimulatedNetwork network({std::chrono::milliseconds(30), 100'000, 64});
    const Reader reader =
        Reader::Open(network.Serve(SourceOf(name)), {.keys = keys}).value();
    EXPECT_EQ(reader.Read("text", 2, 5).value(), "7919\n");
    EXPECT_EQ(reader.Read("noise", 500'000, 99).value(),
              files.at("noise").substr(500'000, 99));
    return network.TakeTraffic();
  };
  const SimulatedNetwork::Traffic plain = spend("p", {});
  const SimulatedNetwork::Traffic sealed = spend("a", key_);
  // The start of a plain archive may hold its first segment.
  EXPECT_LE(sealed.rounds, plain.rounds + 1);
  EXPECT_LT(plain.bytes, 200 << 10);
  EXPECT_LE(sealed.bytes, plain.bytes + (32 << 10));
}

}  // namespace
}  // namespace tally::test
