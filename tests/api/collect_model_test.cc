// Collects logs that are written and rotated at random, a step of a rotation at
// a time, also while a run is reading them.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <deque>
#include <filesystem>
#include <functional>
#include <random>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "tests/api/collecting.h"
#include "tests/common/rounds.h"

namespace tally::test {
namespace {

class CollectModel : public Collecting {
 protected:
  enum Mode { kRename, kCopyTruncate, kCopy, kDate, kModes };

  void Begin(int seed) {
    random_.seed(seed);
    std::filesystem::remove_all(PathOfLog(""));
    std::filesystem::remove(archive_);
    SetUp();
    mode_ = static_cast<Mode>(seed % kModes);
    constexpr int kHeaderLines[] = {0, 1, 300};
    header_.clear();
    for (int i = 0; i < kHeaderLines[seed / kModes % 3]; ++i) {
      absl::StrAppend(&header_, "# header line ", i, "\n");
    }
    most_lines_ = Below(2) == 0 ? 4 : 400;
    logs_.clear();
    promised_.clear();
    steps_.clear();
    rotations_ = 0;
    OpenLog();
  }

  int Below(int bound) { return static_cast<int>(random_() % bound); }

  void OpenLog() {
    writing_ = "a.log";
    logs_.emplace_back();
    half_line_.clear();
    Emit(header_);
  }

  void Emit(const std::string& bytes) {
    AppendLog(writing_, bytes);
    logs_.back() += bytes;
  }

  void WriteLines() {
    std::string text = half_line_ + FreshLines(1 + Below(most_lines_));
    const size_t held = Below(3) == 0 ? 1 + Below(10) : 0;
    half_line_ = text.substr(text.size() - held);
    Emit(text.substr(0, text.size() - held));
  }

  bool Exists(const std::string& name) const {
    return std::filesystem::exists(PathOfLog(name));
  }

  void PlanCompression(const std::string& name) {
    steps_.emplace_back([this, name] {
      if (!Exists(name)) return;
      WriteGzip(name + ".gz", scratch_.Read("log/" + name));
      const std::string path = PathOfLog(name + ".gz");
      std::filesystem::resize_file(
          path, Below(static_cast<int>(std::filesystem::file_size(path))));
    });
    steps_.emplace_back([this, name] {
      if (Exists(name)) WriteGzip(name + ".gz", scratch_.Read("log/" + name));
    });
    steps_.emplace_back(
        [this, name] { std::filesystem::remove(PathOfLog(name)); });
  }

  void PlanRotation() {
    const auto name = [this](int number) {
      return mode_ == kDate
                 ? absl::StrCat("a.log-", 20240110 + rotations_ + 1 - number)
                 : absl::StrCat("a.log.", number);
    };
    ++rotations_;
    PlanCompression(name(mode_ == kDate ? 2 : 1));
    for (int number = kKept; number > 0 && mode_ != kDate; --number) {
      steps_.emplace_back([this, from = name(number) + ".gz",
                           to = name(number + 1) + ".gz", number] {
        if (!Exists(from)) return;
        // No log is deleted during a run, which could not then promise it.
        if (number == kKept && !running_) {
          std::filesystem::remove(PathOfLog(from));
        } else {
          RenameLog(from, to);
        }
      });
    }
    const std::string rotated = name(1);
    if (mode_ == kRename || mode_ == kDate) {
      steps_.emplace_back([this, rotated] {
        RenameLog("a.log", rotated);
        writing_ = rotated;
      });
      steps_.emplace_back([this] { WriteLog("a.log", ""); });
      steps_.emplace_back([this] { OpenLog(); });
      return;
    }
    steps_.emplace_back([this, rotated] {
      WriteLog(rotated,
               logs_.back().substr(
                   0, Below(static_cast<int>(logs_.back().size()) + 1)));
    });
    steps_.emplace_back([this, rotated] { WriteLog(rotated, logs_.back()); });
    if (mode_ == kCopy) return;
    steps_.emplace_back([this] {
      WriteLog("a.log", "");
      OpenLog();
    });
  }

  void Step() {
    if (Below(3) == 0) return WriteLines();
    if (steps_.empty()) PlanRotation();
    steps_.front()();
    steps_.pop_front();
  }

  static std::vector<std::string> NumberedLinesOf(const std::string& text) {
    std::vector<std::string> lines = absl::StrSplit(text, '\n');
    lines.pop_back();
    std::erase_if(lines,
                  [](const std::string& line) { return line[0] == '#'; });
    return lines;
  }

  std::set<std::string> LinesOnDisk() const {
    std::set<std::string> lines;
    for (const auto& entry :
         std::filesystem::directory_iterator(PathOfLog(""))) {
      std::string text(1 << 20, '\0');
      gzFile file = gzopen(entry.path().c_str(), "rb");
      text.resize(std::max(gzread(file, text.data(), text.size()), 0));
      gzclose(file);
      if (text.size() < 2) continue;
      for (std::string& line : NumberedLinesOf(text))
        lines.insert(std::move(line));
    }
    return lines;
  }

  // It is left alone, or cancelled, or meets a few steps at one of its calls.
  void RunCollect() {
    std::set<std::string> lines = LinesOnDisk();
    const int kind = Below(4);
    int calls_left = kind < 2 ? Below(25) : -1;
    ChangeOptions options;
    options.job.progress = [&](const JobProgress&) {
      if (calls_left-- != 0) return true;
      running_ = true;
      for (int steps = 1 + Below(6); kind == 1 && steps > 0; --steps) Step();
      running_ = false;
      return kind == 1;
    };
    const absl::StatusOr<CommitInfo> commit =
        TryCollect({.checksum = Below(8) == 0}, options);
    if (kind == 0 && absl::IsCancelled(commit.status())) return;
    ASSERT_OK(commit);
    EXPECT_THAT(said_, testing::Not(testing::HasSubstr("warning")));
    const std::set<std::string> still = LinesOnDisk();
    for (const std::string& line : lines) {
      if (still.contains(line)) promised_.insert(line);
    }
    Check();
  }

  void Check() {
    std::set<std::string> stored;
    for (const auto& [path, text] : FilesIn(archive_)) {
      ASSERT_TRUE(std::ranges::any_of(
          logs_,
          [&text = text](const auto& log) { return log.starts_with(text); }))
          << path << " is the start of no log";
      for (const std::string& line : NumberedLinesOf(text)) {
        ASSERT_TRUE(stored.insert(line).second) << line << " is there twice";
      }
    }
    for (const std::string& line : promised_) {
      ASSERT_TRUE(stored.contains(line)) << line << " is missing";
    }
  }

  static constexpr int kKept = 3;

  std::mt19937 random_;
  Mode mode_ = kRename;
  std::string header_;
  int most_lines_ = 0;
  int rotations_ = 0;
  bool running_ = false;
  std::string writing_;
  std::string half_line_;
  std::vector<std::string> logs_;  // All that was written to each.
  std::set<std::string> promised_;
  std::deque<std::function<void()>> steps_;
};

TEST_F(CollectModel, HasEveryLineOnce) {
  for (int seed = 0; seed < Rounds(12); ++seed) {
    Begin(seed);
    for (int run = 0; run < 12; ++run) {
      SCOPED_TRACE(absl::StrCat("seed ", seed, ", run ", run));
      for (int steps = Below(Below(4) == 0 ? 30 : 6); steps > 0; --steps)
        Step();
      RunCollect();
      if (HasFailure()) return;
    }
    ASSERT_OK(TryCollect());
    ASSERT_TRUE(IsSound()) << "seed " << seed;
  }
}

}  // namespace
}  // namespace tally::test
