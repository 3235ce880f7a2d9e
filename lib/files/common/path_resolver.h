// Resolves paths with openat, one part at a time.

#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "format/status.h"
#include "lib/support/base/descriptor.h"

namespace tally {

// A name in an open directory: the arguments of openat and the like.
struct PathAt {
  int directory = -1;
  std::string name;

  // A short path to the same file, for the calls that take no directory.
  std::string ProcPath() const;
};

// Keeps the directories of the last path open, so that a path beside it costs
// no system call. Paths may exceed PATH_MAX, and the number of open descriptors
// is logarithmic in the depth. For use from one thread at a time.
class PathResolver {
 public:
  enum class Missing { kFail, kCreate };

  // Relative paths start at `root`, which the caller keeps open.
  explicit PathResolver(int root, Missing missing = Missing::kFail)
      : root_(root), missing_(missing) {}

  // Opens the directories above `path`. Only those within its first `trusted`
  // bytes may be symbolic links. The result is valid until the next call.
  // Failures name `path`.
  absl::StatusOr<PathAt> Resolve(std::string_view path, size_t trusted = 0);

 private:
  struct Level {
    size_t end;  // Of its name in `path_`, with the slash that follows.
    Descriptor handle;
  };

  int top() const {
    return levels_.empty() ? root_ : levels_.back().handle.get();
  }
  void AscendTo(std::string_view directory);
  absl::Status Descend(std::string_view path, std::string_view part,
                       bool follow);

  int root_;
  Missing missing_;
  std::string path_;
  std::vector<Level> levels_;
};

}  // namespace tally
