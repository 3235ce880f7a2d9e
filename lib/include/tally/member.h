// What an archive holds. These are plain values, which own their bytes.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace tally {
inline namespace v1 {

struct MemberInfo {
  enum class Type {
    kFile,
    kDirectory,
    kSymlink,
    kFifo,
    kCharacterDevice,
    kBlockDevice,
  };

  // An extended attribute. ACLs are the attributes system.posix_acl_access and
  // system.posix_acl_default, in Linux's encoding.
  struct Attribute {
    std::string name = {};
    std::string value = {};

    friend bool operator==(const Attribute&, const Attribute&) = default;
  };

  // A stranger's archive may hold ".." or a leading slash here, and any link
  // target: a program that writes files must check.
  std::string path = {};
  Type type = Type::kFile;
  uint64_t size = 0;  // Of a file's content.
  // The permission, set-id and sticky bits. A new directory wants 0755.
  uint32_t mode = 0644;
  int64_t mtime_seconds = 0;  // Since 1970.
  uint32_t mtime_nanoseconds = 0;
  uint32_t uid = 0;
  uint32_t gid = 0;
  std::string user = {};  // Empty if unknown.
  std::string group = {};
  std::string link_target = {};  // Of a symbolic link.
  uint32_t device_major = 0;
  uint32_t device_minor = 0;
  std::vector<Attribute> attributes = {};  // Sorted by name.
  // Members of one archive that have the same number, other than 0, and differ
  // only in their paths are hard links to one file.
  uint64_t link_group = 0;

  friend bool operator==(const MemberInfo&, const MemberInfo&) = default;
};

// The path under which a name that a user typed is stored: without a leading
// "/", without all up to its last "..", and without "." parts or doubled and
// trailing slashes. Empty for "." and "/".
std::string MemberPath(std::string_view typed);

// One state of an archive. Each change makes another.
struct CommitInfo {
  uint64_t number = 0;  // From 1, unless Compact dropped the earliest.
  uint64_t members = 0;
  uint64_t content_bytes = 0;  // The sum of the members' sizes.

  friend bool operator==(const CommitInfo&, const CommitInfo&) = default;
};

}  // namespace v1
}  // namespace tally
