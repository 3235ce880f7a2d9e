#pragma once

#include <atomic>

#include "lib/support/base/listener.h"
#include "tools/tally/command.h"

namespace tally::cli {

// Prints what a job carries on from, and keeps the exit code that it earns.
class Verdict {
 public:
  Verdict();
  Verdict(const Verdict&) = delete;
  Verdict& operator=(const Verdict&) = delete;

  const Listener& listener() const { return listener_; }
  Exit exit() const;

 private:
  Listener listener_;
  std::atomic<bool> warned_ = false;
  std::atomic<bool> failed_ = false;
};

}  // namespace tally::cli
