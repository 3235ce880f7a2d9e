#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <string_view>
#include <thread>

#include "lib/include/tally/job.h"
#include "tools/tally/progress_line.h"

namespace tally::cli {

// Keeps a job's progress on the status line, from when the job has proved long
// until it is hidden. Thread-safe, but for Show and Hide.
class ProgressBar {
 public:
  explicit ProgressBar(std::string_view doing) : job_{.doing = doing} {}
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { Hide(); }

  void Show();
  void Hide();

  void Update(const JobProgress& progress);

  std::chrono::duration<double> elapsed() const {
    return std::chrono::steady_clock::now() - start_;
  }

 private:
  void DrawUntilHidden();

  const std::chrono::steady_clock::time_point start_ =
      std::chrono::steady_clock::now();
  std::thread drawer_;
  std::condition_variable hiding_;

  std::mutex mutex_;  // Guards all below.
  JobState job_;
  bool hidden_ = false;
};

}  // namespace tally::cli
