// What an archive holds. These are plain values, which own their bytes.
#pragma once

#include <cstdint>
#include <string>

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

  friend bool operator==(const MemberInfo&, const MemberInfo&) = default;
};

// One state of an archive. Each change makes another.
struct CommitInfo {
  uint64_t number = 0;  // The first is 1.
  uint64_t members = 0;
  uint64_t content_bytes = 0;  // The sum of the members' sizes.

  friend bool operator==(const CommitInfo&, const CommitInfo&) = default;
};

}  // namespace v1
}  // namespace tally
