// The terminal's last line, which is drawn over and over on standard error.

#pragma once

#include <mutex>
#include <string_view>

namespace tally::cli {

// `line` must fit the terminal's width. Thread-safe.
void ShowStatus(std::string_view line);

// Takes no lock, and is safe in a signal handler.
void EraseStatus();

// Erases the line, and keeps it away while whole lines of text are written.
class StatusPause {
 public:
  StatusPause();

 private:
  const std::lock_guard<std::mutex> lock_;
};

}  // namespace tally::cli
