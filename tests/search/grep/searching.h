// Searches of archives in memory, and of the same files without an index.

#pragma once

#include <atomic>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "lib/search/grep/search.h"
#include "tests/common/recipe.h"

namespace tally::test {

struct Searched {
  std::string out;  // With grep's notes of binary files in their place.
  uint64_t members_found = 0;
  std::vector<std::string> problems;
  std::string explanation;
};

// Bytes and holes, without the memory for the holes.
class Stretches final : public Content {
 public:
  explicit Stretches(std::vector<Stretch> stretches)
      : stretches_(std::move(stretches)) {}

  absl::StatusOr<Stretch> Next() override {
    return next_ < stretches_.size() ? stretches_[next_++] : Stretch{};
  }

 private:
  std::vector<Stretch> stretches_;
  size_t next_ = 0;
};

// Counts its reads, and can fail one.
class WatchedSource final : public Source {
 public:
  explicit WatchedSource(std::string bytes) : file_(std::move(bytes)) {}

  // Fails the read that comes after `reads` others in all.
  void FailOnce(int reads, absl::Status failure) {
    failing_ = reads;
    failure_ = std::move(failure);
  }
  int reads() const { return reads_; }
  bool has_failed() const { return failing_ >= 0 && reads_ > failing_; }

  const std::string& name() const override { return file_.name(); }
  absl::StatusOr<uint64_t> Size() const override { return file_.Size(); }
  absl::Status Read(uint64_t offset, std::span<char> bytes) const override {
    return reads_++ == failing_ ? failure_ : file_.Read(offset, bytes);
  }

 private:
  MemoryFile file_;
  mutable std::atomic<int> reads_ = 0;
  int failing_ = -1;
  absl::Status failure_;
};

// "line 1" and so on.
std::string NumberedLines(int first, int count);

// Appends to `out`, as Searched has it.
OutputSink SinkInto(std::string& out);

// Extended syntax.
Matcher MatcherFor(const std::string& pattern, bool ignore_case = false);

// Each fails the test if the search does.
Searched SearchArchive(const Archive& archive, const Matcher& matcher,
                       SearchOptions options = {});
// Feeds a LineSearcher each of `files` whole, by path. `archive` gives only
// what the catalog says of them.
Searched SearchFiles(const Files& files, const Archive& archive,
                     const Matcher& matcher, const SearchOptions& options);

}  // namespace tally::test
