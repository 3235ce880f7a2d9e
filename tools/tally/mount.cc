#include "lib/include/tally/mount.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <string>

#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/problem_printer.h"

namespace tally::cli {
namespace {

// A mount takes over only the signals that have their default actions.
void RestoreDefaultSignals() {
  for (const int signal : {SIGHUP, SIGINT, SIGTERM}) {
    if (std::signal(signal, SIG_DFL) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
}

// Whoever reads a pipe or a socket waits until every writer has closed it.
bool IsPipeOrSocket(int fd) {
  struct stat status {};
  return fstat(fd, &status) == 0 &&
         (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode));
}

// Returns in a new process. This one exits, and leaves the mount to that.
absl::Status GoToBackground(Exit exit) {
  const int nowhere = open("/dev/null", O_RDWR | O_CLOEXEC);
  if (nowhere < 0) return SystemError("/dev/null", errno);
  if (chdir("/") != 0) return SystemError("/", errno);
  const pid_t child = fork();
  if (child < 0) return SystemError("cannot go to the background", errno);
  if (child > 0) _exit(static_cast<int>(exit));
  setsid();
  dup2(nowhere, STDIN_FILENO);
  dup2(nowhere, STDOUT_FILENO);
  if (IsPipeOrSocket(STDERR_FILENO)) dup2(nowhere, STDERR_FILENO);
  if (nowhere > STDERR_FILENO) close(nowhere);
  return absl::OkStatus();
}

class MountArchive final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("ARCHIVE", "The archive to read.", path_);
    arguments.Operand("DIR", "The directory to show it in.", directory_);
    arguments.Switch("--foreground", "Do not return until it is unmounted.",
                     foreground_);
    reading_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    reading_.set_cache_bytes(job.memory / 16);
    ASSIGN_OR_RETURN(const Reader archive, reading_.OpenReader(path_));
    ProblemPrinter problems;
    RestoreDefaultSignals();
    absl::StatusOr<Mount> mount =
        Mount::Open(archive, directory_,
                    {.handle_signals = true, .job = problems.Watch(job)});
    // The network's failures have that code too, but name the archive.
    if (absl::IsUnavailable(mount.status()) &&
        MessageOf(mount.status()).starts_with(directory_ + ": ")) {
      return Reworded(mount.status(), absl::StrCat(mount.status().message(),
                                                   "; 'fusermount3 -u ",
                                                   directory_, "' clears it"));
    }
    RETURN_IF_ERROR(mount.status());
    if (!foreground_) RETURN_IF_ERROR(GoToBackground(problems.exit()));
    RETURN_IF_ERROR(mount->Serve());
    return problems.exit();
  }

 private:
  std::string path_;
  std::string directory_;
  bool foreground_ = false;
  ReadFlags reading_;
};

}  // namespace

CommandInfo MountCommand() {
  return {
      "mount", "Show the members as a read-only filesystem.",
      R"(It needs FUSE 3, and returns once DIR is ready. Only you can enter DIR. A read
that meets damage fails with an I/O error, and the member is named on standard
error, unless that is a pipe. 'fusermount3 -u DIR' unmounts.

Examples:
  tally mount linux.tly mnt && less mnt/linux/README; fusermount3 -u mnt
  tally mount --at 3 logs.tly tuesday && ls tuesday; fusermount3 -u tuesday)",
      Make<MountArchive>};
}

}  // namespace tally::cli
