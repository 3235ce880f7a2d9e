#include "tools/tally/verdict.h"

#include "tools/tally/console.h"

namespace tally::cli {

Verdict::Verdict() {
  listener_.notice = Complain;
  listener_.warning = [this](const absl::Status& problem) {
    warned_ = true;
    Complain(About("warning", problem));
  };
  listener_.error = [this](const absl::Status& problem) {
    failed_ = true;
    Complain(problem);
  };
}

Exit Verdict::exit() const {
  if (failed_) return Exit::kError;
  return warned_ ? Exit::kIncomplete : Exit::kSuccess;
}

}  // namespace tally::cli
