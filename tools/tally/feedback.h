// What a long command tells its user: problems, progress, names and a summary.

#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <string_view>

#include "lib/include/tally/job.h"
#include "tools/tally/command.h"
#include "tools/tally/progress_bar.h"
#include "tools/tally/verdict.h"

namespace tally::cli {

enum class Verbosity { kQuiet, kNormal, kVerbose };

// --quiet and --verbose.
void DeclareVerbosity(Arguments& arguments, Verbosity& verbosity);

// Lasts as long as the job, and all that it hands out refers to it.
class Feedback {
 public:
  // `doing` is such as "packing". If `output` is "-", standard output is taken.
  Feedback(Verbosity verbosity, std::string_view doing,
           const Resources& resources, std::string_view output = "");
  Feedback(Verbosity verbosity, std::string_view doing, const JobOptions& job,
           std::string_view output = "")
      : Feedback(verbosity, doing, ResourcesOf(job), output) {}

  // Both report progress.
  const Resources& resources() const { return resources_; }
  JobOptions job();

  const Listener& listener() const { return listener_; }
  // Counts a member as done, and names it if asked to. Thread-safe.
  const PathVisitor& member_done() const { return listener_.delivered; }
  Exit exit() const { return verdict_.exit(); }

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
  Verdict verdict_;
  Listener listener_;
  ProgressBar bar_;
  Resources resources_;
  std::atomic<uint64_t> members_ = 0;
  absl::Status naming_;  // Guarded by a StatusPause.
};

}  // namespace tally::cli
