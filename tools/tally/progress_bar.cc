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

void ProgressBar::Expect(uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  job_.total += bytes;
}

bool ProgressBar::Advance(uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  job_.done += bytes;
  if (bytes > 0) job_.last_step = elapsed();
  return true;
}

void ProgressBar::Set(uint64_t done, uint64_t total) {
  const std::lock_guard lock(mutex_);
  if (done > job_.done) job_.last_step = elapsed();
  job_.done = done;
  job_.total = total;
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
