#include <filesystem>
#include <map>
#include <random>
#include <set>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "tests/api/archives.h"
#include "tests/common/rounds.h"

namespace tally::test {
namespace {

using testing::ElementsAre;

class HistoryApi : public Api {
 protected:
  // Makes a commit that leaves `files`.
  void Snapshot(const Files& files, ChangeOptions options = {},
                int64_t mtime = 0) {
    options.parity_ppm = 0;
    Transaction change = (states_.empty() ? Transaction::Create(path_, options)
                                          : Transaction::Update(path_, options))
                             .value();
    const Files old = states_.empty() ? Files() : states_.back();
    for (const auto& [path, bytes] : old) {
      if (files.contains(path)) continue;
      EXPECT_OK(change.Remove(path));
    }
    for (const auto& [path, bytes] : files) {
      if (old.contains(path) && old.at(path) == bytes) continue;
      EXPECT_OK(change.Put({.path = path, .mtime_seconds = mtime}, bytes));
    }
    if (change.Commit().value().number > states_.size())
      states_.push_back(files);
  }

  // Enough commits that segments and catalogs are folded.
  void MakeRandomHistory(std::mt19937& random) {
    Files files;
    for (int i = 0; i < 70; ++i) files[absl::StrCat("still/", i)] = "calm\n";
    while (states_.size() < 20) {
      for (int edits = 1 + random() % 3; edits > 0; --edits) {
        const std::string path = absl::StrCat("f", random() % 8);
        const std::string other = absl::StrCat("f", random() % 8);
        const std::string line = absl::StrCat("w", random() % 12, "\n");
        switch (random() % 6) {
          case 0:
            files.erase(path);
            break;
          case 1:
            files[path] = files[other];
            break;
          case 2:
            files[path] = line;
            break;
          case 3:
            files[path].insert(0, line);
            break;
          default:
            files[path] += line;
        }
      }
      Snapshot(files);
    }
  }

  uint64_t NumberOf(const std::string& name) const {
    const auto reader = Reader::Open(path_, {.at_name = name});
    EXPECT_TRUE(reader.ok() || absl::IsNotFound(reader.status()));
    return reader.ok() ? reader->commit().number : 0;
  }

  static auto Into(std::vector<std::string>& changes) {
    return [&changes](const Difference& change) {
      const char* kind = !change.before ? "+" : !change.after ? "-" : "~";
      changes.push_back(kind + change.path);
      return true;
    };
  }

  static std::vector<std::string> ChangesByScanning(const Files& a,
                                                    const Files& b) {
    Files all = a;
    all.insert(b.begin(), b.end());
    std::vector<std::string> changes;
    for (const auto& [path, bytes] : all) {
      if (!a.contains(path)) {
        changes.push_back("+" + path);
      } else if (!b.contains(path)) {
        changes.push_back("-" + path);
      } else if (bytes != b.at(path)) {
        changes.push_back("~" + path);
      }
    }
    return changes;
  }

  using Sightings =
      std::multiset<std::tuple<uint64_t, std::string, std::string>>;

  void ExpectSearchToEqualScan(const std::string& word, uint64_t first) const {
    Sightings expected;
    for (uint64_t number = first; number <= states_.size(); ++number) {
      for (const auto& [path, bytes] : states_[number - 1]) {
        for (const auto line : absl::StrSplit(bytes, '\n')) {
          if (line.find(word) != line.npos)
            expected.emplace(number, path, line);
        }
      }
    }
    Sightings found;
    uint64_t earliest = 0;
    const auto note = [&](const FoundLine& line,
                          std::span<const CommitRange> commits) {
      EXPECT_GE(commits[0].first, std::exchange(earliest, commits[0].first));
      for (const auto [from, to] : commits) {
        for (uint64_t n = from; n <= to; ++n)
          found.emplace(n, line.path, line.text);
      }
      return true;
    };
    EXPECT_OK(SearchHistory(Reader::Open(path_).value(), {.patterns = {word}},
                            {note}));
    EXPECT_EQ(found, expected) << word;
  }

  void ExpectToEqualModel(uint64_t first, std::mt19937& random) const {
    const Reader latest = Reader::Open(path_).value();
    for (uint64_t number = first; number <= states_.size(); ++number) {
      const Reader commit = OpenCommit(latest, absl::StrCat(number)).value();
      const Files& state = states_[number - 1];
      std::vector<std::string> changes;
      EXPECT_OK(ListChanges(commit, Into(changes)));
      EXPECT_EQ(changes,
                ChangesByScanning(
                    number > first ? states_[number - 2] : Files(), state));
      // Half of the time as another file, so that the bytes are compared.
      const uint64_t other = first + random() % (states_.size() + 1 - first);
      const Reader from =
          (number % 2 == 0 ? OpenCommit(latest, absl::StrCat(other))
                           : Reader::Open(path_, {.at = other}))
              .value();
      changes.clear();
      EXPECT_OK(Diff(from, commit, Into(changes)));
      EXPECT_EQ(changes, ChangesByScanning(states_[other - 1], state));
    }
    EXPECT_EQ(FilesOf(latest), states_.back());
    EXPECT_TRUE(Verify(latest).value().sound());
    for (const char* word : {"w", "w1", "w7", "calm", "absent"}) {
      ExpectSearchToEqualScan(word, first);
    }
  }

  const std::string path_ = scratch_.Path("a.tly");
  std::vector<Files> states_;
};

TEST_F(HistoryApi, EqualsAModelBeforeAndAfterCompaction) {
  for (int seed = 0; seed < Rounds(2); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    states_.clear();
    std::filesystem::remove(path_);
    MakeRandomHistory(random);
    ExpectToEqualModel(1, random);
    const uint64_t kept = seed % 2 == 0 ? states_.size() : 1 + random() % 15;
    const uint64_t first = states_.size() - kept + 1;
    ASSERT_OK(CompactKeeping(path_, {.last = kept}));
    Snapshot({{"f1", "w7\n"}});
    ExpectToEqualModel(first, random);
  }
}

TEST_F(HistoryApi, SearchesAContentOnceThoughItWasFolded) {
  Files files;
  for (int night = 0; night < 18; ++night) {
    files[absl::StrCat("log", night)] = absl::StrCat("night ", night, ".\n");
    Snapshot(files);
  }
  for (const char* word : {"night 3.", "night 12.", "night"}) {
    ExpectSearchToEqualScan(word, 1);
  }
  std::string plan;
  const SearchRequest request = {
      .patterns = {"night 3."},
      .explain = [&](size_t, std::string_view line) { plan += line; }};
  ASSERT_OK(SearchHistory(Reader::Open(path_).value(), request,
                          {[](const FoundLine&, auto) { return true; }}));
  EXPECT_THAT(plan, testing::HasSubstr("searched 1 of 1 segment"));
}

TEST_F(HistoryApi, NamesCommitsByNumberLabelAndTime) {
  Snapshot({{"a", "1"}}, {}, 100);
  Snapshot({{"a", "2"}}, {.label = "nightly", .commit_time = 200});
  Snapshot({{"a", "3"}}, {}, 50);  // An old file does not make an old commit.
  Snapshot({{"a", "3"}}, {.label = "nightly", .commit_time = 400});
  Snapshot({{"a", "5"}}, {.label = "20240517", .commit_time = 500});
  for (const auto& [name, number] :
       std::map<std::string, uint64_t>{{"2", 2},
                                       {"0", 0},
                                       {"6", 0},
                                       {"-0", 5},
                                       {"-1", 4},
                                       {"-4", 1},
                                       {"-5", 0},
                                       {"nightly", 4},
                                       {"20240517", 5},
                                       {"weekly", 0},
                                       {"@99", 0},
                                       {"@199", 1},
                                       {"@200", 3},
                                       {"@499", 4},
                                       {"now", 5}}) {
    EXPECT_EQ(NumberOf(name), number) << name;
  }
  for (const std::string& label : std::vector<std::string>{
           "12", "-x", "a\nb", "\xff", std::string(256, 'x')}) {
    EXPECT_THAT(Transaction::Update(path_, {.label = label}),
                FailsWith(kInvalidArgument));
  }
}

TEST_F(HistoryApi, KeepsTheCommitsSinceATime) {
  Snapshot({{"gone", "1"}}, {.commit_time = 100});
  Snapshot({{"a", "2"}}, {.label = "two", .commit_time = 200});
  Snapshot({{"a", "3"}}, {}, 50);
  const Retention retention = {.since = absl::FromUnixSeconds(200)};
  ASSERT_OK_AND_ASSIGN(
      const CompactionLoss loss,
      PreviewCompaction(Reader::Open(path_).value(), retention));
  ASSERT_EQ(loss.commits.size(), 1U);
  EXPECT_EQ(loss.commits[0].time_seconds, 100);
  EXPECT_THAT(loss.paths, ElementsAre("gone"));
  EXPECT_EQ(CompactKeeping(path_, retention).value().number, 3U);
  EXPECT_EQ(NumberOf("1"), 0U);
  EXPECT_EQ(NumberOf("two"), 2U);
}

TEST_F(HistoryApi, RemovesByAgeAmongNames) {
  Snapshot({{"a/old", "1"}, {"b/old", "2"}}, {}, 100);
  Snapshot({{"a/old", "1"}, {"a/new", "3"}, {"b/old", "2"}}, {}, 200);
  const Reader reader = Reader::Open(path_).value();
  Removal removal = {.older_than = absl::FromUnixSeconds(200)};
  EXPECT_THAT(PreviewRemoval(reader, removal).value(),
              ElementsAre("a/old", "b/old"));
  EXPECT_THAT(PreviewRemoval(reader, {}), FailsWith(kInvalidArgument));
  removal.names.emplace();
  EXPECT_EQ(RemoveMatching(path_, removal).value().number, 2U);
  removal.names = {"a"};
  ASSERT_OK(RemoveMatching(path_, removal));
  EXPECT_EQ(FilesIn(path_), (Files{{"a/new", "3"}, {"b/old", "2"}}));
}

}  // namespace
}  // namespace tally::test
