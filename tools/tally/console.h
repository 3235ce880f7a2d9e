// Standard output and standard error.

#pragma once

#include <atomic>
#include <memory>
#include <string>
#include <string_view>

#include "tools/tally/status.h"

namespace tally::cli {

// Buffers `bytes` for standard output. For use from one thread at a time. A
// closed pipe ends the process quietly, as it ends grep.
absl::Status Print(std::string_view bytes);
absl::Status Flush();
bool OutputIsTerminal();
bool OutputIsPipe();

// If standard output is a pipe, ends the process quietly as soon as nobody
// reads it, with the code that `exit_code` then holds. A job whose next write
// may be far off need not work until then.
void ExitWhenUnread(std::shared_ptr<const std::atomic<int>> exit_code);

// Writes "tally: message" to standard error, with controls but newlines
// escaped. Thread-safe.
void Say(std::string_view message);
void Complain(const absl::Status& problem);
void WarnOfMending(const absl::Status& damage);

// `text` with backslashes and control characters as C escapes, so that it takes
// one line and cannot drive a terminal.
std::string Escaped(std::string_view text);

}  // namespace tally::cli
