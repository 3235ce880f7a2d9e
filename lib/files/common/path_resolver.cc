#include "lib/files/common/path_resolver.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <bit>
#include <cerrno>

#include "absl/strings/str_cat.h"

namespace tally {
namespace {

bool IsSymlink(int directory, const std::string& name) {
  struct stat status;
  return fstatat(directory, name.c_str(), &status, AT_SYMLINK_NOFOLLOW) == 0 &&
         S_ISLNK(status.st_mode);
}

}  // namespace

std::string PathAt::ProcPath() const {
  if (directory == AT_FDCWD) return name;
  return absl::StrCat("/proc/self/fd/", directory, "/", name);
}

absl::StatusOr<PathAt> PathResolver::Resolve(std::string_view path,
                                             size_t trusted) {
  const std::string_view directory = path.substr(0, path.rfind('/') + 1);
  AscendTo(directory);
  while (path_.size() < directory.size()) {
    const size_t slash = directory.find('/', path_.size());
    const auto part = directory.substr(path_.size(), slash - path_.size());
    RETURN_IF_ERROR(Descend(path, part, /*follow=*/slash <= trusted));
  }
  const std::string_view name = path.substr(directory.size());
  return PathAt{top(), std::string(name.empty() ? "." : name)};
}

// Leaves the deepest open level that `directory` lies in or below.
void PathResolver::AscendTo(std::string_view directory) {
  const size_t shared =
      std::ranges::mismatch(path_, directory).in1 - path_.begin();
  while (!levels_.empty() &&
         (levels_.back().end > shared || !levels_.back().handle.valid())) {
    levels_.pop_back();
  }
  path_.resize(levels_.empty() ? 0 : levels_.back().end);
}

absl::Status PathResolver::Descend(std::string_view path, std::string_view part,
                                   bool follow) {
  std::string name(part);
  if (part.empty()) name = path_.empty() ? "/" : ".";
  const int flags =
      O_PATH | O_DIRECTORY | O_CLOEXEC | (follow ? 0 : O_NOFOLLOW);
  int fd = openat(top(), name.c_str(), flags);
  if (fd < 0 && errno == ENOENT && missing_ == Missing::kCreate &&
      (mkdirat(top(), name.c_str(), 0777) == 0 || errno == EEXIST)) {
    fd = openat(top(), name.c_str(), flags);
  }
  if (fd < 0) {
    const int error = errno;
    if (!follow && IsSymlink(top(), name)) {
      return absl::FailedPreconditionError(absl::StrCat(
          ToAbsl(path), ": will not follow the symbolic link ", path_, name));
    }
    return SystemError(path, error);
  }
  path_.append(part).push_back('/');
  levels_.push_back({path_.size(), Descriptor(fd)});

  // One level stays open for each power of two, as in a Fenwick tree, so that
  // climbing out of a deep tree reopens few.
  const size_t depth = levels_.size();
  const size_t reach = size_t{2} << std::countr_zero(depth);
  if (depth > reach) levels_[depth - reach - 1].handle = Descriptor();
  return absl::OkStatus();
}

}  // namespace tally
