// A source with a latency is read in few rounds, and little of it is fetched.

#include <gmock/gmock.h>

#include <chrono>
#include <memory>
#include <random>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "format/header.h"
#include "lib/include/tally/tally.h"
#include "tests/common/recipe.h"
#include "tests/common/scratch.h"
#include "tests/common/simulated_network.h"
#include "tests/common/status.h"
#include "tests/store/read/readings.h"

namespace tally::test {
namespace {

// A large archive in small: its segments have as many pages as real ones, and
// the link is as much slower as they are smaller.
class RemoteRounds : public testing::Test {
 protected:
  static constexpr int kSegments = 12;
  static constexpr int kFilesPerSegment = 8;
  static constexpr char kCommon[] = "GET /api/v1/items?id";
  static constexpr char kRare[] = "req-deadbeef";

  struct Spent {
    uint64_t rounds = 0;
    double share = 0;  // Of the bytes of the archives.
    SimulatedNetwork::Traffic traffic;
  };

  static std::string MakeLogs(int segments) {
    std::mt19937 random(segments);
    Recipe recipe({.parity_ppm = 0,
                   .layout = {.segment_pieces = kFilesPerSegment,
                              .page_runs = 512,
                              .catalog_page_members = 8,
                              .text_codec = TextCodec::kLineTrie}});
    for (int file = 0; file < segments * kFilesPerSegment; ++file) {
      std::string text;
      for (int line = 0; line < 400; ++line) {
        const bool rare = file == 3 && line % 40 == 0;
        absl::StrAppend(
            &text, kCommon, "=", RandomString(random, 40, "0123456789abcdef"),
            " ",
            rare ? kRare : "req-" + RandomString(random, 8, "0123456789abcdef"),
            "\n");
      }
      recipe.File(
          absl::StrCat("logs/", 10 + file / kFilesPerSegment, "/", file), text);
    }
    return recipe.Bytes();
  }

  static const std::string& Logs() {
    static const std::string bytes = MakeLogs(kSegments);
    return bytes;
  }

  // Checks the answer against a local read's.
  static Spent Spend(const Reading& read, const std::string& archive = Logs(),
                     size_t copies = 1, const ReadCosts& costs = Link(64)) {
    const Sources local(copies, std::make_shared<MemoryFile>(archive));
    const Answer expected = read(local);
    EXPECT_OK(expected);
    SimulatedNetwork network(costs);
    EXPECT_TRUE(read(Sources(copies, network.Serve(local[0]))) == expected);
    SimulatedNetwork::Traffic traffic = network.TakeTraffic();
    const double share = static_cast<double>(traffic.bytes) /
                         static_cast<double>(archive.size() * copies);
    return {traffic.rounds, share, std::move(traffic)};
  }

  static ReadCosts Link(int connections) {
    return {std::chrono::milliseconds(30), 1'500'000, connections};
  }

  static Reading Grep(const std::string& pattern, bool ignore_case = false) {
    return [=](const Sources& all) {
      return GrepSources(all,
                         {.patterns = {pattern},
                          .pattern_options = {.ignore_case = ignore_case}},
                         kOneCore);
    };
  }
  static Reading Count(const std::string& bytes) {
    return [=](const Sources& all) {
      return CountInSources(all, bytes, kOneCore);
    };
  }

  static inline const JobOptions kOneCore = {.threads = 1};
};

TEST_F(RemoteRounds, ListingTakesTheEndsAndTheCatalog) {
  const Spent spent =
      Spend([](const Sources& all) { return ListSource(all, "logs/13"); });
  EXPECT_LE(spent.rounds, 2);
  EXPECT_LE(spent.traffic.bytes, 80 << 10);
}

TEST_F(RemoteRounds, ACountTakesFewerThanItHasBytes) {
  const Spent spent = Spend(Count(kCommon));
  EXPECT_LE(spent.rounds, 14);
  EXPECT_LE(spent.share, 0.25);
}

TEST_F(RemoteRounds, AnAbsentIdReadsFewPages) {
  const Spent spent = Spend(Grep("req-0badc0de"));
  EXPECT_LE(spent.rounds, 10);
  EXPECT_LE(spent.share, 0.25);
}

TEST_F(RemoteRounds, CasesAreSteppedTogether) {
  const Spent spent = Spend(Grep("REQ-0BADC0DE", /*ignore_case=*/true));
  EXPECT_LE(spent.rounds, 14);
  EXPECT_LE(spent.share, 0.25);
}

TEST_F(RemoteRounds, HitsFetchTheirSegmentWhole) {
  const Spent spent = Spend(Grep(kRare));
  EXPECT_LE(spent.rounds, 12);
  EXPECT_LE(spent.share, 0.25 + 1.0 / kSegments);
}

TEST_F(RemoteRounds, ASlowLinkWalksInstead) {
  const std::string day = MakeLogs(2);
  const Reader reader = Reader::Open(std::make_shared<MemoryFile>(day)).value();
  const Reading one_line = Grep(reader.Read("logs/10/0", 30, 12).value());
  const Spent quick = Spend(one_line, day);
  const Spent slow = Spend(one_line, day, 1, kSlowLink);
  EXPECT_LT(slow.share, quick.share);
  EXPECT_GT(slow.rounds, quick.rounds);
}

TEST_F(RemoteRounds, AFileTakesItsSegment) {
  const Spent spent = Spend([](const Sources& all) -> Answer {
    ASSIGN_OR_RETURN(const Reader reader, Reader::Open(all[0]));
    return reader.Read("logs/12/20");
  });
  EXPECT_LE(spent.rounds, 4);
  EXPECT_LE(spent.share, 0.07 + 1.0 / kSegments);
}

TEST_F(RemoteRounds, ManyCommitsComeInOne) {
  constexpr int kCommits = 60;
  std::mt19937 random(1);
  Recipe recipe({.parity_ppm = 0});
  for (int i = 0; i < kCommits; ++i) {
    recipe.Stored(absl::StrCat(i), RandomString(random, 100'000, "abc"))
        .Commit();
  }
  const auto log = [](const Sources& all) -> Answer {
    ASSIGN_OR_RETURN(const Reader reader, Reader::Open(all[0]));
    std::string sizes;
    RETURN_IF_ERROR(ReadLog(reader, [&](const LogEntry& entry) {
      absl::StrAppend(&sizes, entry.archive_bytes, " ");
      return true;
    }));
    return sizes;
  };
  const Spent spent =
      Spend(log, recipe.Bytes(), 1, SimulatedNetwork::UsualCosts());
  EXPECT_LE(spent.rounds, 5);
  EXPECT_LE(spent.share, 0.3);
}

TEST_F(RemoteRounds, ScannedSegmentsFindTheirMembersTogether) {
  constexpr int kStored = 12;
  std::mt19937 random(1);
  Recipe recipe({.parity_ppm = 0,
                 .layout = {.segment_pieces = 1, .catalog_page_members = 2}});
  for (int i = 0; i < kStored; ++i) {
    recipe.Stored(absl::StrCat(i), absl::StrCat("text ", i));
    // These keep the segments' members far apart in the catalog.
    for (int k = 0; k < 200; ++k) {
      recipe.File(absl::StrCat(i, RandomString(random, 200, "abcdefgh")), "");
    }
  }
  EXPECT_LE(Spend(Grep(kRare), recipe.Bytes()).rounds, 6);
}

TEST_F(RemoteRounds, WholeReadsRunAhead) {
  const Scratch scratch;
  const Spent extract = Spend([&](const Sources& all) -> Answer {
    ASSIGN_OR_RETURN(const Reader reader, Reader::Open(all[0]));
    RETURN_IF_ERROR(
        Extract(reader, {.directory = scratch.Path("out"), .job = kOneCore}));
    return "";
  });
  const Spent merge = Spend(
      [](const Sources& all) { return MergeSources(all, true, kOneCore); },
      Logs(), 3);
  const Spent verify =
      Spend([](const Sources& all) { return VerifySource(all, kOneCore); });
  const Spent scan = Spend(Grep("^.\\{3\\}$"));
  const Spent tar =
      Spend([](const Sources& all) { return ExportSource(all, kOneCore); });
  for (const Spent* spent : {&extract, &merge, &verify, &scan, &tar}) {
    EXPECT_LT(spent->rounds, kSegments);
    EXPECT_LE(spent->share, 1.1);
  }
}

TEST_F(RemoteRounds, NothingOutsideARangeOfTimesIsRead) {
  Recipe recipe = WithLongStart({.parity_ppm = 0,
                                 .layout = {.segment_pieces = 2,
                                            .text_codec = TextCodec::kLineTrie,
                                            .time_spans = true}});
  for (int day = 10; day < 18; ++day) {
    std::string text;
    for (int minute = 10; minute < 60; ++minute) {
      absl::StrAppend(&text, "2026-03-", day, "T08:", minute, ":00Z ", kRare,
                      "\n");
    }
    recipe.File(absl::StrCat(day, ".log"), text);
  }
  const format::Commit commit = recipe.Open()->commit();
  ASSERT_EQ(commit.segments.size(), 4);
  const auto since = [&](int day) {
    SearchRequest request = {.patterns = {kRare}};
    request.times.since =
        absl::FromCivil(absl::CivilDay(2026, 3, day), absl::UTCTimeZone());
    const Reading grep = [&](const Sources& all) {
      return GrepSources(all, request, kOneCore);
    };
    return Spend(grep, WithLongTail(recipe.Bytes())).traffic.requests;
  };
  EXPECT_EQ(since(20).size(), 3);  // The two ends, and the commit.
  const auto requests = since(17);
  EXPECT_GT(requests.size(), 3);
  for (const SimulatedNetwork::Request& request : requests) {
    EXPECT_TRUE(request.offset + request.size <= format::kEncryptedStartBytes ||
                request.offset >= commit.segments[3].frame.offset)
        << request.offset;
  }
}

TEST_F(RemoteRounds, GrowOnlyOnceTheConnectionsAreBusy) {
  const Reading grep = Grep("req-0badc0de");
  const Spent one = Spend(grep, Logs(), 1, Link(256));
  const Spent four = Spend(grep, Logs(), 4, Link(256));
  EXPECT_LE(four.rounds, one.rounds + 4);
  const Spent busy = Spend(grep, Logs(), 4, Link(16));
  EXPECT_LE(busy.rounds, busy.traffic.requests.size() / 16 + 6);
}

TEST_F(RemoteRounds, SmallArchivesComeWhole) {
  constexpr size_t kArchives = 48;
  const std::string day = MakeLogs(1);
  for (const Reading& read : {Grep("req-0badc0de"), Count("req-0badc0de")}) {
    const Spent spent =
        Spend(read, day, kArchives, SimulatedNetwork::UsualCosts());
    EXPECT_LE(spent.traffic.requests.size(), 3 * kArchives);
    EXPECT_LE(spent.rounds, 5);
  }
}

}  // namespace
}  // namespace tally::test
