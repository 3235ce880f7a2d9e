#pragma once

#include <atomic>

#include "lib/include/tally/job.h"
#include "lib/support/base/listener.h"
#include "tools/tally/command.h"

namespace tally::cli {

// Prints the problems that a job goes on from, and keeps the exit code that
// they call for. Thread-safe.
class Verdict {
 public:
  Verdict() = default;
  Verdict(const Verdict&) = delete;
  Verdict& operator=(const Verdict&) = delete;

  // `job`, with its problems, warnings and notices sent here.
  JobOptions Watch(JobOptions job);
  Exit exit() const;

  // TRANSITION: goes once no command uses it.
  Listener listener() {
    const JobOptions job = Watch({});
    return {job.notice, job.warning, job.problem};
  }

 private:
  std::atomic<bool> warned_ = false;
  std::atomic<bool> failed_ = false;
};

}  // namespace tally::cli
