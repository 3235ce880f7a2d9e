#include "tools/tally/problem_printer.h"

#include "tools/tally/console.h"

namespace tally::cli {

JobOptions ProblemPrinter::Watch(JobOptions job) {
  job.notice = Complain;
  job.warning = [this](const absl::Status& problem) {
    warned_ = true;
    Complain(About("warning", problem));
  };
  job.problem = [this](const absl::Status& problem) {
    failed_ = true;
    Complain(problem);
  };
  return job;
}

Exit ProblemPrinter::exit() const {
  if (failed_) return Exit::kError;
  return warned_ ? Exit::kIncomplete : Exit::kSuccess;
}

}  // namespace tally::cli
