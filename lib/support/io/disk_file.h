// Archives in the filesystem.

#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "lib/support/base/content.h"
#include "lib/support/io/disk_source.h"
#include "lib/support/io/file.h"

namespace tally {

// Whether a writer takes the lock that keeps other writers out. Where it must
// and the filesystem has no locks, the failure names the option "lock".
enum class Locking { kOn, kOff };

// Holds the writers' lock for as long as the file is open. If another process
// has it, tells `waiting` which, and waits. NotFound if there is no such file.
absl::StatusOr<std::shared_ptr<File>> OpenForUpdate(
    const std::string& path, const Reporter& waiting,
    Locking locking = Locking::kOn);

// Makes the name of the file at `path` durable. Failures are about `name`.
absl::Status SyncDirectoryOf(const std::string& path, std::string_view name);

// A file that appears under its name whole or not at all. Until it is published
// it has no name, so that no crash or signal leaves anything behind.
class NewFile : public File {
 public:
  enum class IfExists {
    kFail,     // With AlreadyExists, both at creation and at Publish.
    kReplace,  // Atomically, under the old file's lock, with its owner, mode
               // and ACL.
  };

  static absl::StatusOr<std::shared_ptr<NewFile>> Create(
      const std::string& path, IfExists if_exists, const Reporter& waiting,
      Locking locking = Locking::kOn);

  // For kReplace: the file to be replaced, already locked. Null if none.
  virtual std::shared_ptr<File> replaced() const = 0;

  // Syncs the file, names it, and syncs its directory.
  virtual absl::Status Publish() = 0;
};

}  // namespace tally
