// Output in the order of the lines' times.

#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "format/status.h"
#include "lib/search/output/sink.h"
#include "lib/search/output/timed_printer.h"
#include "lib/support/io/file.h"

namespace tally {

// An external merge sort of a timed printer's chunks, which may be cut at any
// byte. Chunks with equal times keep their order. Past `most_held` bytes,
// sorted runs go to a temporary file that has no name.
class TimeSorter final : public ResultSink {
 public:
  TimeSorter(ResultSink& sink, size_t most_held)
      : sink_(sink), most_held_(most_held) {}

  absl::Status Write(std::string_view bytes) override;
  absl::Status OpenGroup(std::string_view separator) override;
  absl::Status BinaryMatches(std::string_view name) override {
    return sink_.BinaryMatches(name);
  }

  // Gives the sink the text, with a separator between any two lines that are
  // not neighbours in one member.
  absl::Status Finish();

 private:
  struct Held {
    TimedChunk chunk;
    size_t offset = 0;  // Of its text, in `held_`.
  };
  class RunReader;

  void SortHeld();
  absl::Status Spill();
  absl::Status MergeRuns();
  absl::Status Emit(const TimedChunk& chunk, std::string_view text);

  ResultSink& sink_;
  const size_t most_held_;
  std::string separator_;

  std::string held_;
  size_t parsed_ = 0;  // The bytes of `held_` that `chunks_` cover.
  std::vector<Held> chunks_;
  uint64_t sequence_ = 0;

  std::shared_ptr<File> file_;
  std::vector<uint64_t> run_bounds_ = {0};

  std::string out_;
  std::optional<uint64_t> last_emitted_;
};

}  // namespace tally
