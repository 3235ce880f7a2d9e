// tally grep against GNU grep, on random trees, patterns and flags.
//
// TALLY_DIFFERENTIAL_CASES sets how many cases run, and
// TALLY_DIFFERENTIAL_FIRST the number of the first. A case depends on its
// number alone.

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "lib/api/internals.h"
#include "lib/include/tally/print.h"
#include "tests/common/rounds.h"
#include "tests/common/status.h"
#include "tests/differential/cases.h"
#include "tests/differential/gnu_grep.h"
#include "tools/tally/grep_flags.h"
#include "tools/tally/parser.h"

namespace tally::test {
namespace {

constexpr uint64_t kCasesPerTree = 50;
constexpr int kMostFailures = 25;

uint64_t FromEnvironment(const char* name, uint64_t otherwise) {
  const char* value = std::getenv(name);
  return value == nullptr ? otherwise : std::stoull(value);
}

class AppendingSink final : public Sink {
 public:
  explicit AppendingSink(std::string& out) : out_(out) {}

  const std::string& name() const override { return name_; }
  absl::Status Append(std::string_view bytes) override {
    out_ += bytes;
    return absl::OkStatus();
  }

 private:
  const std::string name_ = "output";
  std::string& out_;
};

// What the command does, but in this process.
absl::Status RunTally(const Reader& archive,
                      const std::vector<std::string>& arguments, int threads,
                      Outcome& outcome) {
  cli::GrepFlags flags;
  const auto parser = cli::Parser::Create({"grep", "", "", nullptr});
  flags.Declare(*parser);
  RETURN_IF_ERROR(parser->Parse(arguments).status());
  ASSIGN_OR_RETURN(cli::GrepRequest request, flags.Finish());
  outcome.exit_code = 1;
  if (request.futile) return absl::OkStatus();
  AppendingSink sink(outcome.out);
  const auto say = [&](const absl::Status& notice) {
    outcome.err += "grep: " + std::string(notice.message()) + "\n";
  };
  ASSIGN_OR_RETURN(const SearchTotals totals,
                   PrintSearch(archive, request.search, request.print, sink,
                               {.threads = threads, .notice = say}));
  outcome.exit_code = totals.members_found > 0 ? 0 : 1;
  return absl::OkStatus();
}

// An outcome as lines to compare. Of the messages, only those about binary
// files count.
std::vector<std::string> Comparable(const Outcome& outcome, bool any_order) {
  const absl::string_view ends("\n\0", any_order ? 2 : 1);
  std::vector<std::string> lines =
      absl::StrSplit(outcome.out, absl::ByAnyChar(ends));
  for (const absl::string_view line : absl::StrSplit(outcome.err, '\n')) {
    if (absl::EndsWith(line, "binary file matches")) lines.emplace_back(line);
  }
  if (any_order) std::ranges::sort(lines);
  lines.push_back("exit " + std::to_string(outcome.exit_code));
  return lines;
}

std::string Quoted(const std::string& word) {
  return "'" + absl::Utf8SafeCHexEscape(word) + "'";
}

class Differential : public testing::Test {
 protected:
  void SetUp() override {
    const std::optional<Outcome> version = grep_.Run("/", {"--version"});
    if (!version || !version->out.starts_with("grep (GNU grep) 3.8\n")) {
      GTEST_SKIP() << "needs GNU grep 3.8, whose faults it knows";
    }
  }

  void PlantTree(uint64_t number) {
    Dice dice(~number);
    tree_ = DrawTree(dice);
    directory_.emplace();
    for (const auto& [path, bytes] : tree_.files)
      directory_->Write(path, bytes);
    ASSERT_OK_AND_ASSIGN(archive_, OpenBytes(tree_.archive));
  }

  std::optional<Outcome> AskGrep(const Case& drawn) const {
    std::vector<std::string> arguments = drawn.arguments;
    for (const auto& [path, bytes] : tree_.files) {
      if (!drawn.recursive) arguments.push_back(path);
    }
    return grep_.Run(directory_->Path(), arguments, drawn.grep_colors);
  }

  Outcome AskTally(const Case& drawn, uint64_t number) const {
    // On a line trie, the last two are both scans.
    constexpr const char* kWays[] = {"coded", "expanded", "coded", "expanded",
                                     "coded", "decoded",  "scan"};
    std::vector<std::string> arguments = drawn.arguments;
    if (number % 9 < std::size(kWays)) {
      arguments.push_back(std::string("--way=") + kWays[number % 9]);
    }
    if (!drawn.recursive) arguments.emplace_back("--sort=path");
    arguments.emplace_back("archive");
    setenv("GREP_COLORS", drawn.grep_colors.c_str(), 1);
    Outcome outcome;
    const absl::Status status =
        RunTally(Internals::ReaderOf(archive_), arguments,
                 number % 7 == 0 ? 3 : 1, outcome);
    if (status.ok()) return outcome;
    return {2, outcome.out, status.ToString()};
  }

  // False if they differ.
  bool Compare(uint64_t number) {
    Dice dice(number);
    const Case drawn = DrawCase(dice, tree_);
    const std::optional<Outcome> expected = AskGrep(drawn);
    const Outcome actual = AskTally(drawn, number);
    // The two pass their limits on backtracking at different points.
    if (!expected || absl::StrContains(expected->err + actual.err, "PCRE")) {
      return true;
    }
    ++by_exit_code_.at(expected->exit_code);
    const auto wanted = Comparable(*expected, drawn.recursive);
    const auto got = Comparable(actual, drawn.recursive);
    if (wanted == got) return true;
    // Each ends in its exit code, so neither is a prefix of the other.
    const auto [grep_line, tally_line] = std::ranges::mismatch(wanted, got);
    std::string command;
    for (const std::string& word : drawn.arguments)
      command += ' ' + Quoted(word);
    ADD_FAILURE() << "case " << number << ":" << command
                  << "\n   grep: " << Quoted(*grep_line) << ' '
                  << Quoted(expected->err)
                  << "\n  tally: " << Quoted(*tally_line) << ' '
                  << Quoted(actual.err);
    return false;
  }

  const GnuGrep grep_;
  Tree tree_;
  std::optional<Scratch> directory_;
  std::shared_ptr<const Archive> archive_;
  std::array<uint64_t, 3> by_exit_code_{};
};

TEST_F(Differential, AgreesWithGnuGrep) {
  const uint64_t first = FromEnvironment("TALLY_DIFFERENTIAL_FIRST", 0);
  const uint64_t cases =
      FromEnvironment("TALLY_DIFFERENTIAL_CASES", Rounds(2000));
  int failures = 0;
  for (uint64_t number = first;
       number < first + cases && failures < kMostFailures; ++number) {
    if (number == first || number % kCasesPerTree == 0) {
      ASSERT_NO_FATAL_FAILURE(PlantTree(number / kCasesPerTree));
    }
    failures += !Compare(number);
  }
  const auto [found, not_found, refused] = by_exit_code_;
  std::printf("compared %lu cases: %lu found, %lu not found, %lu refused\n",
              found + not_found + refused, found, not_found, refused);
  if (failures > 0 || cases < 1000) return;
  // Cases that all fail to match, or to run, would show nothing.
  EXPECT_GT(found, cases / 3);
  EXPECT_GT(not_found, cases / 20);
  EXPECT_GT(found + not_found + refused, cases * 99 / 100);
}

}  // namespace
}  // namespace tally::test
