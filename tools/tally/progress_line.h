// How far a job has come, as one line of text.

#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>

namespace tally::cli {

struct JobState {
  std::string_view doing;  // "packing"
  uint64_t done = 0;
  uint64_t total = 0;  // Less than `done` if it is not known.
  std::chrono::duration<double> elapsed{};
  // Work is reported in large steps. This is when the last one ended.
  std::chrono::duration<double> last_step{};
};

struct LineStyle {
  int columns = 80;
  bool utf8 = false;
  bool color = false;
};

// "packing ######---- 61% 792 MB of 1.3 GB  52.1 MB/s  10 s left". The narrower
// the terminal, the fewer of those parts it has. It leaves the last column
// free.
std::string ProgressLine(const JobState& job, const LineStyle& style);

}  // namespace tally::cli
