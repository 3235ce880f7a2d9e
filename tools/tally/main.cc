#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <string>
#include <vector>

#include "lib/support/io/temporary_name.h"
#include "tools/tally/program.h"
#include "tools/tally/status_line.h"

namespace {

void DieTidily(int signal) {
  tally::RemoveTemporaryFiles();
  tally::cli::EraseStatus();
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void HandleSignals() {
  for (const int signal : {SIGHUP, SIGINT, SIGTERM}) {
    if (std::signal(signal, DieTidily) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  // A file size limit is then a failed write, like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
}

// If a standard stream were closed, an archive could take its number, and a
// message would be written into it.
void FillClosedStreams() {
  for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; ++fd) {
    if (fcntl(fd, F_GETFD) >= 0) continue;
    open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
}

}  // namespace

int main(int argc, char** argv) {
  FillClosedStreams();
  HandleSignals();
  const std::vector<std::string> words(argv + 1, argv + argc);
  return static_cast<int>(tally::cli::RunProgram(words));
}
