// Gives files their members' metadata.

#pragma once

#include <sys/stat.h>

#include <mutex>
#include <set>
#include <string>
#include <string_view>

#include "format/member.h"
#include "lib/files/common/inode.h"
#include "lib/files/common/owners.h"
#include "lib/include/tally/extract.h"
#include "lib/support/base/listener.h"

namespace tally {

// Thread-safe.
class Restorer {
 public:
  // Keeps both references.
  Restorer(const ExtractOptions& options, const Listener& listener)
      : options_(options), listener_(listener) {}

  // The mode to create a member's file with, so that it seldom needs changing.
  mode_t CreationMode(const Member& member) const;

  // Metadata that cannot be set is a warning. Privileges that the options
  // withhold are a notice, as are modes where the filesystem has none, and
  // another system's attributes.
  void Restore(const Member& member, const Inode& inode);

 private:
  // Whether the file has the owner that the options ask for.
  bool RestoreOwner(const Member& member, const Inode& inode,
                    const struct stat& status);
  void RestoreAttributes(const Member& member, const Inode& inode);
  void RestoreMode(const Member& member, const Inode& inode, mode_t mode,
                   const struct stat& status);
  mode_t FinalMode(const Member& member, bool owned, mode_t present) const;
  // Gives the notice for the first member that it applies to.
  void NoticeOnce(const Member& member, const std::string& message);
  // Warns of an errno value, and tells whether there was none.
  bool Check(int error, const Member& member, std::string_view what) const;

  const ExtractOptions& options_;
  const Listener& listener_;
  Owners owners_;
  std::mutex mutex_;
  std::set<std::string> noticed_;  // Guarded by `mutex_`.
};

}  // namespace tally
