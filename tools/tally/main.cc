#include <fcntl.h>
#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <string>
#include <vector>

#include "lib/include/tally/job.h"
#include "tools/tally/program.h"
#include "tools/tally/status_line.h"

namespace {

void CleanUpAndDie(int signal) {
  tally::RemoveTemporaryFiles();
  tally::cli::EraseStatus();
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void HandleSignals() {
  for (const int signal : {SIGHUP, SIGINT, SIGTERM}) {
    if (std::signal(signal, CleanUpAndDie) == SIG_IGN)
      std::signal(signal, SIG_IGN);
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

// glibc reserves 64 MiB of address space for each thread's own heap, which
// `ulimit -v` counts as used.
void ShareOneHeapIfLimited() {
#ifdef M_ARENA_MAX
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    mallopt(M_ARENA_MAX, 1);
  }
#endif
}

}  // namespace

int main(int argc, char** argv) {
  FillClosedStreams();
  HandleSignals();
  ShareOneHeapIfLimited();
  const std::vector<std::string> words(argv + 1, argv + argc);
  return static_cast<int>(tally::cli::RunProgram(words));
}
