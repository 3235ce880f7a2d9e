// What a long command tells its user: problems, progress, names and a summary.

#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "lib/include/tally/job.h"
#include "tools/tally/command.h"
#include "tools/tally/problem_printer.h"
#include "tools/tally/progress_bar.h"

namespace tally::cli {

enum class Verbosity { kQuiet, kNormal, kVerbose };

// --quiet and --verbose.
void DeclareVerbosity(Arguments& arguments, Verbosity& verbosity);

// Lasts as long as the job, and all that it hands out refers to it.
class Feedback {
 public:
  // `doing` is such as "packing". If `output` is "-", standard output is taken.
  Feedback(Verbosity verbosity, std::string_view doing, const JobOptions& job,
           std::string_view output = "");

  // The job that was given, with its progress and problems sent here.
  JobOptions job() const { return job_; }
  // Counts a member as done, and names it if asked to. Thread-safe.
  std::function<void(std::string_view)> member_done();
  Exit exit() const { return problems_.exit(); }

  // Says what is no problem, unless asked to be quiet.
  void Note(std::string_view message) const;

  // Ends the bar.
  void Stop() { bar_.Hide(); }

  // These end with a line such as "a.tly: packed 3 members; took 0.1 s", on a
  // terminal or if asked to. The second adds what the archive holds now.
  absl::StatusOr<Exit> SumUp(const std::string& path, std::string_view did);
  absl::StatusOr<Exit> SumUpChange(const std::string& archive,
                                   std::string_view did,
                                   uint64_t content_bytes);

 private:
  void Name(std::string_view path);
  absl::StatusOr<Exit> Conclude(const std::string& path, std::string_view did,
                                const std::string& outcome);

  const Verbosity verbosity_;
  const bool output_is_taken_;
  ProblemPrinter problems_;
  ProgressBar bar_;
  JobOptions job_;
  std::atomic<uint64_t> members_ = 0;
  absl::Status naming_;  // Guarded by a StatusPause.
};

}  // namespace tally::cli
