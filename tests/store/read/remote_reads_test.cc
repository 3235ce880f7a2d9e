// A source with a latency gives the same answers as a local one.

#include <gmock/gmock.h>

#include <atomic>
#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <random>
#include <span>
#include <string>
#include <utility>

#include "lib/include/tally/tally.h"
#include "tests/common/recipe.h"
#include "tests/common/rounds.h"
#include "tests/common/simulated_network.h"
#include "tests/common/status.h"
#include "tests/store/read/readings.h"

namespace tally::test {
namespace {

// Says that it is remote, and answers at once.
class DistantFile final : public MemoryFile {
 public:
  DistantFile(std::string bytes, const ReadCosts& costs)
      : MemoryFile(std::move(bytes)), costs_(costs) {}

  absl::Status Read(uint64_t offset, std::span<char> out) const override {
    if (fault) RETURN_IF_ERROR(fault(offset, out.size()));
    return MemoryFile::Read(offset, out);
  }
  ReadCosts Costs() const override { return costs_; }

  std::function<absl::Status(uint64_t offset, size_t size)> fault;

 private:
  const ReadCosts costs_;
};

// One of each way to read, for text of the letters a and b.
std::map<std::string, Reading> EveryReading(const JobOptions& job) {
  const auto grep = [job](const SearchRequest& request) -> Reading {
    return [=](const Sources& all) { return GrepSources(all, request, job); };
  };
  return {
      {"grep", grep({.patterns = {"abba"}})},
      {"grep, absent", grep({.patterns = {"aaaaaaaaaabbbbbbbbbbaaaaa"}})},
      {"grep, classes", grep({.patterns = {"^a[ab]b.a$"}})},
      {"grep, context", grep({.patterns = {"aabab"}, .lines = {.after = 1}})},
      {"count",
       [=](const Sources& all) { return CountInSources(all, "abab", job); }},
      {"count, lines",
       [=](const Sources& all) { return CountInSources(all, "a\nb", job); }},
      {"next",
       [=](const Sources& all) { return NextInSources(all, "b\na", job); }},
      {"list", [](const Sources& all) { return ListSource(all, "."); }},
      {"export", [=](const Sources& all) { return ExportSource(all, job); }},
      {"verify", [=](const Sources& all) { return VerifySource(all, job); }},
      {"merge",
       [=](const Sources& all) { return MergeSources(all, true, job); }},
  };
}

TEST(RemoteReads, GiveWhatLocalOnesDo) {
  for (int seed = 0; seed < Rounds(4); ++seed) {
    std::mt19937 random(seed);
    const ReadCosts costs = {std::chrono::milliseconds(30),
                             uint64_t{100} << seed % 4 * 6, 1 << random() % 5};
    Sources local;
    Sources remote;
    for (int i = 0; i < 2; ++i) {
      const std::string bytes = WithLongTail(
          RandomRecipe(random, "aabb\n", TinyOptions(), Codecs::kMixed)
              .Bytes());
      local.push_back(std::make_shared<MemoryFile>(bytes));
      remote.push_back(std::make_shared<DistantFile>(bytes, costs));
    }
    for (const auto& [name, read] : EveryReading({.threads = 1 + seed % 3})) {
      ASSERT_OK_AND_ASSIGN(const std::string expected, read(local));
      ASSERT_OK_AND_ASSIGN(const std::string got, read(remote));
      EXPECT_TRUE(got == expected) << name << ", seed " << seed;
    }
  }
}

std::string SmallDistantArchive(uint32_t parity_ppm) {
  WriteOptions options = TinyOptions(TextCodec::kLineTrie);
  options.parity_ppm = parity_ppm;
  Recipe recipe = WithLongStart(options);
  recipe.File("a", "abba\nbabab\nabbaa\n").Commit();
  recipe.Use(TextCodec::kPieceTrie)
      .File("b", "ab\naabab\nabba\n")
      .Stored("c", "abba\n");
  return WithLongTail(recipe.Bytes());
}

TEST(RemoteReads, ReturnAFailureAsItIs) {
  const std::string bytes = SmallDistantArchive(0);
  for (const auto& [name, read] : EveryReading({.threads = 2})) {
    ASSERT_OK_AND_ASSIGN(const std::string expected,
                         read({std::make_shared<MemoryFile>(bytes)}));
    // NotFound is what a server says of an object that has been deleted.
    for (const absl::Status& failure :
         {absl::UnavailableError("offline"), absl::NotFoundError("gone")}) {
      for (int failing = 0;; ++failing) {
        const auto file = std::make_shared<DistantFile>(bytes, kSlowLink);
        std::atomic<int> reads = 0;
        file->fault = [&](uint64_t, size_t) {
          return reads++ == failing ? failure : absl::OkStatus();
        };
        const Answer got = read({file});
        if (got.ok()) {
          ASSERT_TRUE(*got == expected) << name << ", read " << failing;
        } else {
          ASSERT_EQ(got.status().code(), failure.code())
              << name << ", read " << failing << ": " << got.status();
        }
        if (reads > failing) continue;
        EXPECT_OK(got);
        EXPECT_GT(failing, name == "list" ? 2 : 4) << name;
        break;
      }
    }
  }
}

TEST(RemoteReads, RememberNoFailure) {
  const auto file =
      std::make_shared<DistantFile>(SmallDistantArchive(0), kSlowLink);
  ASSERT_OK_AND_ASSIGN(const Reader reader, Reader::Open(file));
  file->fault = [](uint64_t, size_t) {
    return absl::UnavailableError("offline");
  };
  EXPECT_EQ(reader.Count("abba").status().code(),
            absl::StatusCode::kUnavailable);
  file->fault = nullptr;
  EXPECT_EQ(reader.Count("abba").value(), 4);
}

TEST(RemoteReads, AreMendedByParity) {
  std::string bytes = SmallDistantArchive(10'000);
  bytes[OpenBytes(bytes).value()->commit().segments[0].frame.body_offset() +
        40] ^= 1;
  const auto file = std::make_shared<DistantFile>(bytes, kSlowLink);
  int notices = 0;
  ASSERT_OK_AND_ASSIGN(
      const Reader reader,
      Reader::Open(file, {.notice = [&](const absl::Status&) { ++notices; }}));
  EXPECT_EQ(reader.Read("a").value(), "abba\nbabab\nabbaa\n");
  EXPECT_EQ(notices, 1);
}

TEST(RemoteReads, IgnoreABadSectorThatIsNotNeeded) {
  const auto file = std::make_shared<DistantFile>(
      SmallDistantArchive(0), SimulatedNetwork::UsualCosts());
  const uint64_t bad = file->Size().value() - (40 << 10);
  file->fault = [bad](uint64_t offset, size_t size) {
    return offset <= bad && bad < offset + size ? absl::UnknownError("EIO")
                                                : absl::OkStatus();
  };
  EXPECT_EQ(CountInSources({file}, "abba", {}).value(), "4");
}

}  // namespace
}  // namespace tally::test
