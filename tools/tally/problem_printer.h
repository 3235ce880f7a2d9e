#pragma once

#include <atomic>

#include "lib/include/tally/job.h"
#include "tools/tally/command.h"

namespace tally::cli {

// Prints the problems that a job goes on from, and keeps the exit code that
// they call for. Thread-safe.
class ProblemPrinter {
 public:
  ProblemPrinter() = default;
  ProblemPrinter(const ProblemPrinter&) = delete;
  ProblemPrinter& operator=(const ProblemPrinter&) = delete;

  // `job`, with its problems, warnings and notices sent here.
  JobOptions Watch(JobOptions job);
  Exit exit() const;

 private:
  std::atomic<bool> warned_ = false;
  std::atomic<bool> failed_ = false;
};

}  // namespace tally::cli
