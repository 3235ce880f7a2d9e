#include "tools/tally/status_line.h"

#include <unistd.h>

#include <atomic>
#include <string>

namespace tally::cli {
namespace {

std::mutex status_mutex;
std::atomic<bool> status_is_shown = false;

// A line that is lost or cut short is soon drawn again.
void TryToWrite(std::string_view bytes) {
  [[maybe_unused]] const ssize_t written =
      write(STDERR_FILENO, bytes.data(), bytes.size());
}

}  // namespace

void ShowStatus(std::string_view line) {
  const std::lock_guard lock(status_mutex);
  status_is_shown = true;
  // The cursor goes back to the start, so that a narrowed window wraps nothing
  // above it.
  TryToWrite("\r" + std::string(line) + "\033[J\r");
}

void EraseStatus() {
  if (status_is_shown.exchange(false)) TryToWrite("\r\033[J");
}

StatusPause::StatusPause() : lock_(status_mutex) { EraseStatus(); }

}  // namespace tally::cli
