// The directory that members are extracted into.

#pragma once

#include <atomic>
#include <functional>
#include <string>

#include "lib/files/common/path_resolver.h"
#include "lib/files/extract/restore.h"
#include "lib/support/base/content.h"

namespace tally {

// Makes files below one directory, and follows no symbolic link there. A file
// gets its name only when it is whole, and replaces an old one atomically, so
// nothing is written through an old hard link either. Paths must have passed
// RefuseUnsafePaths. Failures name the member. Thread-safe, where each thread
// brings its own resolver.
class Destination {
 public:
  enum class Existing { kReplace, kKeep };
  // Files are written with no name where the filesystem allows that.
  enum class TemporaryFiles { kUnnamed, kNamed };

  // The caller keeps `root` open.
  Destination(int root, Existing existing, TemporaryFiles temporaries,
              Restorer& restorer);

  // It creates the directories that are missing above a path.
  PathResolver NewResolver() const {
    return PathResolver(root_, PathResolver::Missing::kCreate);
  }

  // Leaves the directory private and writable, for FinishDirectory to set right
  // once all below it is done.
  absl::Status MakeDirectory(PathResolver& resolver, const Member& member);
  absl::Status FinishDirectory(PathResolver& resolver, const Member& member);

  absl::Status MakeFile(PathResolver& resolver, const Member& member,
                        Content& content);
  // A symbolic link, a FIFO or a device.
  absl::Status MakeNode(PathResolver& resolver, const Member& member);
  absl::Status MakeLink(PathResolver& resolver, const Member& member,
                        const PathAt& target);

 private:
  // Creates a file at a place where there is none. Returns 0 or an errno value.
  using Maker = std::function<int(const PathAt&)>;

  // Not valid if the filesystem cannot make one.
  Descriptor OpenUnnamed(const PathAt& place, const Member& member) const;
  int LinkUnnamed(int fd, const PathAt& place);
  absl::Status MakeNamedFile(const PathAt& place, const Member& member,
                             Content& content);
  absl::Status Install(const PathAt& place, const Member& member,
                       const Maker& make) const;
  int Replace(const PathAt& place, const PathAt& temporary) const;

  int root_;
  Existing existing_;
  TemporaryFiles temporaries_;
  Restorer& restorer_;
  std::atomic<bool> link_through_proc_ = false;
};

}  // namespace tally
