// The servers that have lately outlasted a request's retries.

#pragma once

#include <map>
#include <mutex>
#include <string>

#include "lib/remote/http/traffic.h"

namespace tally::remote {

// A search goes on past a segment or an archive that fails, and would wait out
// every retry for each. So during an outage a request is made only once.
// Thread-safe.
class Outages {
 public:
  // An outage ends with the first answer, or after `longest` without a failure.
  explicit Outages(Clock::duration longest) : longest_(longest) {}

  void Failed(const std::string& origin) {
    const std::lock_guard lock(mutex_);
    ends_[origin] = Clock::now() + longest_;
  }

  void Answered(const std::string& origin) {
    const std::lock_guard lock(mutex_);
    ends_.erase(origin);
  }

  bool Has(const std::string& origin) const {
    const std::lock_guard lock(mutex_);
    const auto found = ends_.find(origin);
    return found != ends_.end() && Clock::now() < found->second;
  }

 private:
  const Clock::duration longest_;
  mutable std::mutex mutex_;
  std::map<std::string, Clock::time_point> ends_;
};

}  // namespace tally::remote
