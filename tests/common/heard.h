#pragma once

#include <mutex>
#include <string>

#include "lib/support/base/listener.h"

namespace tally::test {

// Keeps what a job says, a line at a time.
class Heard {
 public:
  Listener listener() { return {Keep(notices), Keep(warnings), Keep(errors)}; }

  std::string notices;
  std::string warnings;
  std::string errors;

 private:
  Reporter Keep(std::string& lines) {
    return [this, &lines](const absl::Status& problem) {
      const std::lock_guard lock(mutex_);
      lines.append(MessageOf(problem)).push_back('\n');
    };
  }

  std::mutex mutex_;
};

}  // namespace tally::test
