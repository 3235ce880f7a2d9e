// The directory that members are extracted into.

#pragma once

#include <atomic>
#include <functional>
#include <string>

#include "lib/files/common/cursor.h"
#include "lib/files/extract/restore.h"
#include "lib/support/base/content.h"

namespace tally {

// Makes files below one directory, and follows no symbolic link there. A file
// gets its name only when it is whole, and replaces an old one atomically, so
// nothing is written through an old hard link either. Paths must have passed
// RefuseUnsafePaths. Failures name the member. Thread-safe, where each thread
// brings its own cursor.
class Destination {
 public:
  enum class Existing { kReplace, kKeep };
  // Files are written with no name where the filesystem allows that.
  enum class Drafts { kUnnamed, kNamed };

  // The caller keeps `root` open.
  Destination(int root, Existing existing, Drafts drafts, Restorer& restorer);

  // Creates the directories that are missing on its way.
  Cursor NewCursor() const { return Cursor(root_, Cursor::Missing::kCreate); }

  // Leaves the directory private and writable, for FinishDirectory to set right
  // once all below it is done.
  absl::Status MakeDirectory(Cursor& cursor, const Member& member);
  absl::Status FinishDirectory(Cursor& cursor, const Member& member);

  absl::Status MakeFile(Cursor& cursor, const Member& member, Content& content);
  // A symbolic link, a FIFO or a device.
  absl::Status MakeNode(Cursor& cursor, const Member& member);
  absl::Status MakeLink(Cursor& cursor, const Member& member,
                        const Place& target);

 private:
  // Creates a file at a place where there is none. Returns 0 or an errno value.
  using Maker = std::function<int(const Place&)>;

  // Not valid if the filesystem cannot make one.
  Descriptor OpenUnnamed(const Place& place, const Member& member) const;
  int LinkUnnamed(int fd, const Place& place);
  absl::Status MakeNamedFile(const Place& place, const Member& member,
                             Content& content);
  absl::Status Install(const Place& place, const Member& member,
                       const Maker& make) const;
  int Replace(const Place& place, const Place& draft) const;

  int root_;
  Existing existing_;
  Drafts drafts_;
  Restorer& restorer_;
  std::atomic<bool> link_through_proc_ = false;
};

}  // namespace tally
