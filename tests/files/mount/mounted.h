// An archive's filesystem, called directly as the kernel would call it.

#pragma once

#include <memory>
#include <string>
#include <utility>

#include "absl/strings/str_split.h"
#include "lib/files/mount/filesystem.h"
#include "tests/common/heard.h"
#include "tests/common/recipe.h"

namespace tally::test {

// A step that fails throws, and so fails the test.
class Mounted {
 public:
  explicit Mounted(std::string bytes, const Resources& resources = {})
      : archive_(OpenBytes(std::move(bytes)).value()),
        filesystem_(
            Filesystem::Open(*archive_, resources, heard.listener()).value()) {}

  Filesystem* operator->() const { return filesystem_.get(); }
  const Archive& archive() const { return *archive_; }

  InodeNumber At(const std::string& path) const {
    InodeNumber inode = InodeNumber::kRoot;
    for (const auto name : absl::StrSplit(path, '/', absl::SkipEmpty())) {
      inode = filesystem_->Lookup(inode, std::string(name)).value();
    }
    return inode;
  }

  struct stat Stat(const std::string& path) const {
    return filesystem_->Stat(At(path));
  }

  absl::StatusOr<std::string> Read(const std::string& path, uint64_t offset = 0,
                                   uint64_t length = UINT64_MAX) const {
    return filesystem_->Read(At(path), offset, length);
  }

  // Every regular file below a directory, read in directory order.
  Files Walk(const std::string& prefix = "") const {
    Files files;
    const InodeNumber directory = At(prefix);
    for (int i = 2; const auto entry = filesystem_->EntryAt(directory, i);
         ++i) {
      const std::string path = prefix + std::string(entry->name);
      const mode_t mode = filesystem_->Stat(entry->inode).st_mode;
      if (S_ISDIR(mode)) files.merge(Walk(path + '/'));
      if (S_ISREG(mode)) files[path] = Read(path).value();
    }
    return files;
  }

  Heard heard;

 private:
  const std::unique_ptr<Archive> archive_;
  const std::unique_ptr<Filesystem> filesystem_;
};

}  // namespace tally::test
