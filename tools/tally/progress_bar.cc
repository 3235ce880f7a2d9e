#include "tools/tally/progress_bar.h"

#include <unistd.h>

#include <system_error>

#include "tools/tally/status_line.h"
#include "tools/tally/terminal.h"

namespace tally::cli {

void ProgressBar::Show() {
  try {
    drawer_ = std::thread([this] { DrawUntilHidden(); });
  } catch (const std::system_error&) {
    // The job can do without.
  }
}

void ProgressBar::Hide() {
  if (!drawer_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    hidden_ = true;
  }
  hiding_.notify_one();
  drawer_.join();
  EraseStatus();
}

void ProgressBar::Update(const JobProgress& progress) {
  const std::lock_guard lock(mutex_);
  if (progress.done > job_.done) job_.last_step = elapsed();
  job_.done = progress.done;
  job_.total = progress.total;
}

void ProgressBar::DrawUntilHidden() {
  constexpr std::chrono::milliseconds kFirstDrawing(500);
  constexpr std::chrono::milliseconds kBetweenDrawings(200);
  for (auto wait = kFirstDrawing;; wait = kBetweenDrawings) {
    std::unique_lock lock(mutex_);
    if (hiding_.wait_for(lock, wait, [this] { return hidden_; })) return;
    JobState job = job_;
    lock.unlock();  // A stopped terminal must not stop the job.
    job.elapsed = elapsed();
    if (!IsInForeground(STDERR_FILENO)) continue;
    ShowStatus(ProgressLine(job, {.columns = Columns(STDERR_FILENO),
                                  .utf8 = LocaleIsUtf8(),
                                  .color = TakesColor(STDERR_FILENO)}));
  }
}

}  // namespace tally::cli
