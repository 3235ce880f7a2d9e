#include "lib/files/fuse/session.h"

#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <mutex>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "lib/files/fuse/libfuse.h"
#include "lib/files/fuse/requests.h"

namespace tally {
namespace {

// Keeps libfuse's last message, which it would otherwise print.
class LibfuseLog {
 public:
  static void Write(fuse_log_level, const char* format, va_list arguments) {
    const std::lock_guard lock(mutex_);
    std::vsnprintf(last_, sizeof last_, format, arguments);
  }

  static std::string Last() {
    const std::lock_guard lock(mutex_);
    return std::string(
        absl::StripAsciiWhitespace(absl::StripPrefix(last_, "fuse:")));
  }

 private:
  static inline std::mutex mutex_;
  static inline char last_[512];
};

absl::Status CheckDevice() {
  constexpr char kDevice[] = "/dev/fuse";
  if (access(kDevice, R_OK | W_OK) == 0) return absl::OkStatus();
  const int error = errno;
  return absl::FailedPreconditionError(absl::StrCat(
      SystemError(kDevice, error).message(),
      error == ENOENT
          ? "; load the kernel's fuse module, or give the container the device"
          : ""));
}

bool HasFusermount() {
  const char* const path = std::getenv("PATH");
  const std::string folders = absl::StrCat("/usr/bin:", path ? path : "");
  for (const absl::string_view folder : absl::StrSplit(folders, ':')) {
    if (access(absl::StrCat(folder, "/fusermount3").c_str(), X_OK) == 0) {
      return true;
    }
  }
  return false;
}

// libfuse tries mount(2), and without the right to that runs fusermount3, which
// prints its own reasons.
absl::Status MountFailure() {
  std::string why = LibfuseLog::Last();
  if (why.empty()) {
    why = HasFusermount()
              ? "fusermount3 refused"
              : "this needs fusermount3 (the package fuse3), which is missing";
  }
  return absl::FailedPreconditionError(why);
}

// The path must still be right after a change of the working directory.
absl::StatusOr<std::string> FindMountPoint(const std::string& directory) {
  struct stat status {};
  if (stat(directory.c_str(), &status) != 0) {
    if (errno != ENOTCONN) return SystemError(directory, errno);
    return absl::UnavailableError(directory + ": a dead mount is there");
  }
  if (!S_ISDIR(status.st_mode)) return SystemError(directory, ENOTDIR);
  std::error_code error;
  std::string path = std::filesystem::canonical(directory, error);
  if (error) return SystemError(directory, error.value());
  return path;
}

std::string MountOptions(const std::string& archive) {
  std::error_code error;
  const std::string path = std::filesystem::canonical(archive, error);
  return "-oro,nosuid,nodev,subtype=tally,fsname=" +
         absl::StrReplaceAll(error ? archive : path,
                             {{"\\", "\\\\"}, {",", "\\,"}});
}

class LibfuseSession final : public FuseSession {
 public:
  LibfuseSession(Filesystem& filesystem, std::string mount_point,
                 Signals signals)
      : data_{filesystem},
        mount_point_(std::move(mount_point)),
        handles_signals_(signals == Signals::kHandle) {}

  ~LibfuseSession() override {
    if (session_ == nullptr) return;
    if (mounted_) fuse_->fuse_session_unmount(session_);
    if (handles_signals_) fuse_->fuse_remove_signal_handlers(session_);
    fuse_->fuse_session_destroy(session_);
  }

  absl::Status Start() {
    ASSIGN_OR_RETURN(fuse_, Libfuse::Load());
    RETURN_IF_ERROR(CheckDevice());
    fuse_->fuse_set_log_func(LibfuseLog::Write);

    std::string program = "tally";
    std::string options = MountOptions(data_.filesystem.name());
    char* words[] = {program.data(), options.data(), nullptr};
    fuse_args arguments = FUSE_ARGS_INIT(2, words);
    const fuse_lowlevel_ops handlers = RequestHandlers();
    session_ =
        fuse_->new_session(&arguments, &handlers, sizeof handlers, &data_);
    fuse_->fuse_opt_free_args(&arguments);

    mounted_ =
        session_ != nullptr &&
        (!handles_signals_ || fuse_->fuse_set_signal_handlers(session_) == 0) &&
        fuse_->fuse_session_mount(session_, mount_point_.c_str()) == 0;
    return mounted_ ? absl::OkStatus() : MountFailure();
  }

  absl::Status Serve() override {
    if (!mounted_) {
      return absl::FailedPreconditionError(mount_point_ + ": is not mounted");
    }
    fuse_loop_config config = {.clone_fd = 0, .max_idle_threads = 10};
    serving_ = true;
    // It gives 0, a signal's number, or an errno value negated.
    const int result = stopped_ ? 0 : fuse_->serve(session_, &config);
    serving_ = false;
    fuse_->fuse_session_unmount(session_);
    mounted_ = false;
    return result < 0 ? SystemError(mount_point_, -result) : absl::OkStatus();
  }

  void Stop() override {
    stopped_ = true;
    if (!serving_) return;
    fuse_->fuse_session_exit(session_);
    // libfuse notices only after a request, and this one is never cached.
    struct statvfs unused {};
    statvfs(mount_point_.c_str(), &unused);
  }

 private:
  SessionData data_;
  const std::string mount_point_;
  const bool handles_signals_;
  const Libfuse* fuse_ = nullptr;
  fuse_session* session_ = nullptr;
  bool mounted_ = false;
  std::atomic<bool> serving_ = false;
  std::atomic<bool> stopped_ = false;
};

}  // namespace

absl::StatusOr<std::unique_ptr<FuseSession>> FuseSession::Mount(
    Filesystem& filesystem, const std::string& directory, Signals signals) {
  ASSIGN_OR_RETURN(std::string mount_point, FindMountPoint(directory));
  auto session = std::make_unique<LibfuseSession>(
      filesystem, std::move(mount_point), signals);
  RETURN_IF_ERROR(About(directory + ": cannot mount", session->Start()));
  return session;
}

}  // namespace tally
