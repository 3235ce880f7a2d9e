#include "tools/tally/console.h"

#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdint>
#include <ctime>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/time/time.h"
#include "lib/include/tally/remote.h"
#include "lib/include/tally/text.h"
#include "tools/tally/option_advice.h"
#include "tools/tally/prompt.h"
#include "tools/tally/status_line.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

constexpr size_t kOutputBufferBytes = 64 << 10;

std::string& PendingOutput() {
  static std::string pending;
  return pending;
}

// Each with what is said in its place.
std::vector<std::pair<std::string, std::string>>& SecretWords() {
  static std::vector<std::pair<std::string, std::string>> words;
  return words;
}

// Returns an errno value. The descriptor may be non-blocking.
int WriteWaiting(int fd, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(fd, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(written);
    } else if (errno == EAGAIN) {
      pollfd wanted{fd, POLLOUT, 0};
      poll(&wanted, 1, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

absl::Status WriteOutput(std::string_view bytes) {
  const int error = WriteWaiting(STDOUT_FILENO, bytes);
  if (error == EPIPE) {  // The parent had SIGPIPE ignored.
    std::signal(SIGPIPE, SIG_DFL);
    std::raise(SIGPIPE);
  }
  return error == 0 ? absl::OkStatus() : SystemError("standard output", error);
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

absl::Status PrintOnStandardError(std::string_view bytes) {
  const int error = WriteWaiting(STDERR_FILENO, bytes);
  return error == 0 ? absl::OkStatus() : SystemError("standard error", error);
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
      if (poll(&pipe, 1, -1) != 1) return;
      RestoreEcho();
      _exit(*exit_code);
    }).detach();
  } catch (const std::system_error&) {
    // The next write will notice instead.
  }
}

void HideSecretsIn(std::span<const std::string> words) {
  for (const std::string& word : words) {
    const std::string value =
        word.substr(word.starts_with("--") ? word.find('=') + 1 : 0);
    std::string name = NameOf(value);
    if (name == value) continue;
    // The word may be a pattern, which must not seem to be another.
    if (value.find('?') != std::string::npos) name += "?...";
    SecretWords().emplace_back(value, name);
    SecretWords().emplace_back(ShellWord(value), ShellWord(name));
  }
}

void Say(std::string_view message) {
  std::string line = "tally: ";
  line += EscapeForTerminal(absl::StrReplaceAll(ToAbsl(message), SecretWords()),
                            "\\\n");
  const StatusPause pause;
  WriteWaiting(STDERR_FILENO, line + '\n');
}

void Complain(const absl::Status& problem) { Say(WithAdvice(problem)); }

void WarnOfMending(const absl::Status& damage) {
  const std::string message(MessageOf(damage));  // It begins with the name.
  if (const char* const advice = AdviceOnKeyTable(damage)) {
    Say(absl::StrCat("warning: ", message, "; ", advice));
    return;
  }
  Say(absl::StrCat("warning: ", message, "; 'tally repair' rewrites ",
                   IsUrl(message) ? "a local copy" : "the file"));
}

void WarnOfUnknownZone() {
  const std::time_t now = std::time(nullptr);
  std::tm local{};
  static std::atomic<bool> said = false;
  if (absl::LocalTimeZone() == absl::UTCTimeZone() &&
      localtime_r(&now, &local) != nullptr && local.tm_gmtoff != 0 &&
      !said.exchange(true)) {
    Say("warning: TZ is not the name of a zone, such as Asia/Tokyo, so local "
        "times are taken as UTC");
  }
}

std::string Escaped(std::string_view text) { return EscapeForTerminal(text); }

}  // namespace tally::cli
