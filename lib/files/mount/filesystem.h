// One commit as a read-only filesystem. It knows nothing of FUSE.

#pragma once

#include <sys/stat.h>
#include <sys/statvfs.h>

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "lib/files/mount/inode_table.h"
#include "lib/files/mount/text_cache.h"
#include "lib/store/read/archive.h"
#include "lib/support/base/listener.h"
#include "lib/support/base/parallel.h"

namespace tally {

// Only Read touches the archive, so only Read can fail. Each inode number must
// be the root's or one that this has given out. Thread-safe.
class Filesystem {
 public:
  // What to give the archive as OpenOptions::cache_bytes, for walks to reuse.
  static uint64_t PageCacheBytes(const Resources& resources);

  // Reads the whole catalog, and fails if any of it is lost. The listener is
  // warned of each member that is left out, and later hears an error once for
  // each file that a read fails in. The archive must outlive the result.
  static absl::StatusOr<std::unique_ptr<Filesystem>> Open(
      const Archive& archive, const Resources& resources,
      const Listener& listener);

  const std::string& name() const { return archive_.name(); }
  struct statvfs Usage() const;
  TextCache::Stats stats() const { return cache_.stats(); }

  std::optional<InodeNumber> Lookup(InodeNumber directory,
                                    std::string_view name) const;
  // "." and ".." come first, then the others by name. Nothing past the end.
  std::optional<DirectoryEntry> EntryAt(InodeNumber directory,
                                        uint64_t position) const;

  struct stat Stat(InodeNumber inode) const;
  // As access(2), but gives 0 or an errno value. Whoever can read the archive
  // may read every member.
  int Access(InodeNumber inode, int mode) const;
  const std::string& LinkTarget(InodeNumber inode) const;
  // Each is ended by a NUL, as listxattr(2) gives them.
  std::string AttributeNames(InodeNumber inode) const;
  std::optional<std::string_view> AttributeValue(InodeNumber inode,
                                                 std::string_view name) const;

  // Gives all `length` bytes, or all up to the file's end, or fails.
  absl::StatusOr<std::string> Read(InodeNumber inode, uint64_t offset,
                                   uint64_t length);
  // As lseek(2) with SEEK_DATA or SEEK_HOLE. Nothing stands for ENXIO.
  enum class Whence { kData, kHole };
  std::optional<uint64_t> Seek(InodeNumber inode, uint64_t offset,
                               Whence whence) const;

 private:
  Filesystem(const Archive& archive, std::vector<Member> members,
             const Resources& resources, const Listener& listener);

  absl::Status ReportOnce(InodeNumber inode, const absl::Status& failure);

  const Archive& archive_;
  const Reporter failed_;
  const InodeTable inodes_;
  TextCache cache_;

  std::mutex reported_mutex_;
  std::set<InodeNumber> reported_;
};

}  // namespace tally
