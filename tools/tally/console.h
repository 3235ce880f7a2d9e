// Standard output and standard error.

#pragma once

#include <atomic>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "lib/include/tally/source.h"
#include "tools/tally/status.h"

namespace tally::cli {

// Buffers `bytes` for standard output. For use from one thread at a time. A
// closed pipe ends the process quietly, as it ends grep.
absl::Status Print(std::string_view bytes);
absl::Status Flush();
bool OutputIsTerminal();
bool OutputIsPipe();

// Print and Flush, for the library to write to.
class StandardOutput final : public Sink {
 public:
  const std::string& name() const override { return name_; }
  absl::Status Append(std::string_view bytes) override { return Print(bytes); }
  absl::Status Finish() override { return Flush(); }

 private:
  const std::string name_ = "standard output";
};

// Writes `bytes` as they are, at once.
absl::Status PrintOnStandardError(std::string_view bytes);

// If standard output is a pipe, ends the process quietly as soon as nobody
// reads it, with the code that `exit_code` then holds. A job whose next write
// may be far off need not work until then.
void ExitWhenUnread(std::shared_ptr<const std::atomic<int>> exit_code);

// Makes Say leave out the passwords and queries of the URLs among `words`,
// whichever message quotes them. For before any other thread starts.
void HideSecretsIn(std::span<const std::string> words);

// Writes "tally: message" to standard error, with controls but newlines
// escaped. Thread-safe.
void Say(std::string_view message);
// Says a failure, and any flag that would help.
void Complain(const absl::Status& problem);
void WarnOfMending(const absl::Status& damage);
// Says, once, if TZ sets a zone that the library would take for UTC.
void WarnOfUnknownZone();

// `text` with backslashes and control characters as C escapes, so that it takes
// one line and cannot drive a terminal.
std::string Escaped(std::string_view text);

}  // namespace tally::cli
