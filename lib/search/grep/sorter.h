// Output in the order of the members' paths.

#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>

#include "lib/search/output/sink.h"
#include "lib/support/io/file.h"

namespace tally {

// Keeps all of a search's output until its end: in memory up to a limit, and
// past that in a temporary file that has no name. Thread-safe.
class OutputSorter {
 public:
  // Paths go in byte order, unless `by_version`.
  explicit OutputSorter(size_t most_held, bool by_version = false)
      : most_held_(most_held), by_version_(by_version) {}

  // Takes the calls that a ResultSink takes, for the member at `path`. A
  // failure to keep one is the failure of MoveTo.
  using Call = absl::Status (ResultSink::*)(std::string_view);
  void Keep(std::string_view path, Call call, std::string_view bytes);

  absl::Status MoveTo(ResultSink& sink);

 private:
  struct Entry {
    std::string path;
    Call call = nullptr;
    uint64_t offset = 0;
    uint64_t length = 0;
  };

  absl::Status Spill();
  absl::Status Replay(const Entry& entry, ResultSink& sink);

  const size_t most_held_;
  const bool by_version_;
  std::mutex mutex_;
  std::deque<Entry> entries_;
  // The entries' offsets count through the file, and on into `held_`.
  std::shared_ptr<File> file_;
  uint64_t spilled_ = 0;
  std::string held_;
  absl::Status failure_;
};

}  // namespace tally
