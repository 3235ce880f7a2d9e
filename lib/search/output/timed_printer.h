// Output that is to be put in order of time. It passes through a search as
// chunks, each a header and what a printer wrote for one line.

#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>

#include "lib/search/output/printer.h"

namespace tally {

// It never leaves the process.
struct TimedChunk {
  static constexpr int64_t kFirst = std::numeric_limits<int64_t>::min();
  static constexpr int64_t kLast = std::numeric_limits<int64_t>::max();

  int64_t seconds = kFirst;
  uint32_t nanoseconds = 0;
  uint32_t opens_group = 0;
  uint64_t sequence = 0;  // For the sorter to fill in.
  uint64_t size = 0;      // Of the text that follows.
};

// Writes to `out`, as chunks, what the printer from `make` writes to the buffer
// that it is given. Lines without a time, and what comes before a member's
// lines, go first; what comes after them goes last. Leaves the separators
// between groups to the sorter, which hears of them by ResultSink::OpenGroup.
std::unique_ptr<Printer> MakeTimedPrinter(
    const std::function<std::unique_ptr<Printer>(PrintBuffer&)>& make,
    PrintBuffer& out);

}  // namespace tally
