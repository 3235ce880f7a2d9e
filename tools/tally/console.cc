#include "tools/tally/console.h"

#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <cstdint>
#include <system_error>
#include <thread>

#include "absl/strings/str_cat.h"
#include "lib/include/tally/text.h"
#include "lib/support/io/descriptor_file.h"
#include "tools/tally/status_line.h"

namespace tally::cli {
namespace {

constexpr size_t kOutputBufferBytes = 64 << 10;

std::string& PendingOutput() {
  static std::string pending;
  return pending;
}

absl::Status WriteOutput(std::string_view bytes) {
  absl::Status status = WriteFully(STDOUT_FILENO, bytes, "standard output");
  if (!status.ok() && errno == EPIPE) {  // The parent had SIGPIPE ignored.
    std::signal(SIGPIPE, SIG_DFL);
    std::raise(SIGPIPE);
  }
  return status;
}

}  // namespace

absl::Status Print(std::string_view bytes) {
  std::string& pending = PendingOutput();
  if (pending.size() + bytes.size() > kOutputBufferBytes) {
    RETURN_IF_ERROR(Flush());
    if (bytes.size() > kOutputBufferBytes) return WriteOutput(bytes);
  }
  pending += bytes;
  return absl::OkStatus();
}

absl::Status Flush() {
  absl::Status status = WriteOutput(PendingOutput());
  PendingOutput().clear();
  return status;
}

bool OutputIsTerminal() { return isatty(STDOUT_FILENO) != 0; }

bool OutputIsPipe() {
  struct stat output {};
  return fstat(STDOUT_FILENO, &output) == 0 && S_ISFIFO(output.st_mode);
}

void ExitWhenUnread(std::shared_ptr<const std::atomic<int>> exit_code) {
  if (!OutputIsPipe()) return;
  try {
    std::thread([exit_code = std::move(exit_code)] {
      pollfd pipe{STDOUT_FILENO, 0, 0};
      if (poll(&pipe, 1, -1) == 1) _exit(*exit_code);
    }).detach();
  } catch (const std::system_error&) {
    // The next write will notice instead.
  }
}

void Say(std::string_view message) {
  std::string line = "tally: ";
  line += EscapeForTerminal(message, "\\\n");
  const StatusPause pause;
  WriteFully(STDERR_FILENO, line + '\n', "standard error").IgnoreError();
}

void Complain(const absl::Status& problem) { Say(MessageOf(problem)); }

void WarnOfMending(const absl::Status& damage) {
  Say(absl::StrCat("warning: ", damage.message(),
                   "; 'tally repair' rewrites the file"));
}

std::string Escaped(std::string_view text) { return EscapeForTerminal(text); }

}  // namespace tally::cli
