#include "tools/tally/console.h"

#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <cstdint>
#include <system_error>
#include <thread>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "lib/support/base/utf8.h"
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

// C0, DEL and C1, which some terminals obey too.
bool IsControl(std::string_view character) {
  const auto lead = static_cast<uint8_t>(character[0]);
  return lead < 0x20 || lead == 0x7f ||
         (lead == 0xc2 && static_cast<uint8_t>(character[1]) < 0xa0);
}

std::string EscapedBut(std::string_view spared, std::string_view text) {
  constexpr std::string_view kNamed = "\\\a\b\f\n\r\t\v";
  constexpr std::string_view kNames = "\\abfnrtv";
  std::string out;
  while (!text.empty()) {
    size_t length = Utf8Length(text);
    if (spared.find(text[0]) != std::string_view::npos ||
        (length > 0 && text[0] != '\\' && !IsControl(text))) {
      out += text.substr(0, length);
    } else if (const size_t i = kNamed.find(text[0]);
               i != std::string_view::npos) {
      out += {'\\', kNames[i]};
    } else {
      absl::StrAppendFormat(&out, "\\%03o", static_cast<uint8_t>(text[0]));
      length = 1;
    }
    text.remove_prefix(length);
  }
  return out;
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
  line += EscapedBut("\\\n", message);
  const StatusPause pause;
  WriteFully(STDERR_FILENO, line + '\n', "standard error").IgnoreError();
}

void Complain(const absl::Status& problem) { Say(MessageOf(problem)); }

void WarnOfMending(const absl::Status& damage) {
  Say(absl::StrCat("warning: ", damage.message(),
                   "; 'tally repair' rewrites the file"));
}

std::string Escaped(std::string_view text) { return EscapedBut("", text); }

}  // namespace tally::cli
