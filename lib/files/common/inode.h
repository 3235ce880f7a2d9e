// A file's metadata in the filesystem.

#pragma once

#include <sys/stat.h>

#include <cerrno>
#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "format/member.h"
#include "lib/files/common/path_resolver.h"

namespace tally {

// 0 if a system call succeeded, or else its errno value.
inline int ErrorOf(int result) { return result < 0 ? errno : 0; }

// Tells one file from all others on this system.
struct FileId {
  uint64_t device = 0;
  uint64_t inode = 0;

  static FileId Of(const struct stat& status) {
    return {status.st_dev, status.st_ino};
  }
  friend auto operator<=>(const FileId&, const FileId&) = default;
};

// The S_IFMT bits of a mode, to and from a member's type. Sockets have none.
std::optional<MemberType> TypeOfMode(mode_t mode);
mode_t ModeOfType(MemberType type);

// An open file, or a named one that cannot be opened, such as a device or a
// symbolic link. Never follows a link. Calls return 0, or an errno value.
class Inode {
 public:
  explicit Inode(int fd) : fd_(fd) {}
  explicit Inode(const PathAt& place) : place_(place) {}

  int Stat(struct stat& status) const;
  // Sorted by name. None, where the filesystem has no extended attributes.
  int ReadAttributes(std::vector<Attribute>& attributes) const;

  int SetAttribute(const Attribute& attribute) const;
  int SetOwner(uint32_t uid, uint32_t gid) const;
  int SetMode(mode_t mode) const;
  int SetTime(Time mtime) const;

 private:
  int fd_ = -1;
  PathAt place_;
};

}  // namespace tally
