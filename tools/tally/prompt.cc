#include "tools/tally/prompt.h"

#include <fcntl.h>
#include <termios.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>

#include "absl/cleanup/cleanup.h"
#include "tools/tally/status_line.h"

namespace tally::cli {
namespace {

constexpr char kTerminalPath[] = "/dev/tty";
// Linux drops what is typed past 4,095 bytes of a line, and says nothing.
constexpr size_t kTerminalLineBytes = 4096;
constexpr int kPromptSignals[] = {SIGHUP,  SIGINT,  SIGPIPE,
                                  SIGQUIT, SIGTERM, SIGTSTP};

// The question that is waiting. The rest is set before `fd`.
struct WaitingPrompt {
  std::atomic<int> fd = -1;
  std::string_view question;
  termios normal = {};
  struct sigaction previous[NSIG] = {};
} waiting_prompt;

// If the terminal takes no output, the read fails too.
void TellTerminal(int fd, std::string_view text) {
  [[maybe_unused]] const ssize_t written = write(fd, text.data(), text.size());
}

// What was typed ahead has been shown, and is dropped.
bool BeginPrompt(int fd) {
  termios silent = waiting_prompt.normal;
  silent.c_iflag |= ICRNL;
  silent.c_lflag |= ICANON | ISIG;
  silent.c_lflag &= ~(ECHO | ECHONL);
  if (TEMP_FAILURE_RETRY(tcsetattr(fd, TCSAFLUSH, &silent)) != 0) return false;
  TellTerminal(fd, waiting_prompt.question);
  return true;
}

void PassOnSignal(int signal) {
  const int error = errno;
  RestoreEcho();
  struct sigaction own = {};
  sigaction(signal, &waiting_prompt.previous[signal], &own);
  std::raise(signal);
  // The process was only stopped, and goes on.
  if (const int fd = waiting_prompt.fd; fd >= 0) {
    sigaction(signal, &own, nullptr);
    BeginPrompt(fd);
  }
  errno = error;
}

void CatchPromptSignals() {
  struct sigaction action = {};
  action.sa_handler = PassOnSignal;
  action.sa_flags = SA_NODEFER | SA_RESTART;
  for (const int signal : kPromptSignals) {
    struct sigaction& previous = waiting_prompt.previous[signal];
    sigaction(signal, nullptr, &previous);
    if (previous.sa_handler != SIG_IGN) sigaction(signal, &action, nullptr);
  }
}

void ReleasePromptSignals() {
  for (const int signal : kPromptSignals) {
    sigaction(signal, &waiting_prompt.previous[signal], nullptr);
  }
}

absl::StatusOr<std::string> ReadTypedLine(int fd) {
  std::string line(kTerminalLineBytes, '\0');
  const ssize_t got = TEMP_FAILURE_RETRY(read(fd, line.data(), line.size()));
  if (got < 0) return SystemError(kTerminalPath, errno);
  line.resize(got);
  if (line.size() == kTerminalLineBytes) {
    return absl::InvalidArgumentError("the line is too long for a terminal");
  }
  if (!line.ends_with('\n')) {
    return absl::InvalidArgumentError("the input ended before Enter");
  }
  line.pop_back();
  return line;
}

}  // namespace

bool HasTerminal() {
  const int fd = open(kTerminalPath, O_RDWR | O_NONBLOCK | O_CLOEXEC);
  if (fd >= 0) close(fd);
  return fd >= 0;
}

absl::StatusOr<std::string> AskSecret(std::string_view question) {
  const StatusPause pause;  // It also keeps messages and other questions out.
  const int fd = open(kTerminalPath, O_RDWR | O_CLOEXEC);
  if (fd < 0) return SystemError(kTerminalPath, errno);
  const absl::Cleanup closer = [fd] { close(fd); };
  // A background job stops here. Until then, the settings are the shell's.
  if (TEMP_FAILURE_RETRY(tcdrain(fd)) != 0 ||
      tcgetattr(fd, &waiting_prompt.normal) != 0) {
    return SystemError(kTerminalPath, errno);
  }
  waiting_prompt.question = question;
  waiting_prompt.fd = fd;
  CatchPromptSignals();
  const absl::Cleanup restorer = [] {
    RestoreEcho();
    waiting_prompt.fd = -1;
    ReleasePromptSignals();
  };
  if (!BeginPrompt(fd)) return SystemError(kTerminalPath, errno);
  return ReadTypedLine(fd);
}

void RestoreEcho() {
  const int fd = waiting_prompt.fd;
  if (fd < 0) return;
  // Half a passphrase must not be left for the shell to read.
  tcsetattr(fd, TCSAFLUSH, &waiting_prompt.normal);
  TellTerminal(fd, "\n");
}

}  // namespace tally::cli
