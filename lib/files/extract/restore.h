// Gives files their members' metadata.

#pragma once

#include <sys/stat.h>

#include <string_view>

#include "format/member.h"
#include "lib/files/common/inode.h"
#include "lib/files/common/owners.h"
#include "lib/support/base/listener.h"

namespace tally {

struct RestoreOptions {
  enum class Ownership { kLeave, kByName, kByNumber };

  Ownership ownership = Ownership::kLeave;
  // Permission bits to withhold, as a umask does.
  mode_t mask = 0;
  // Whether to restore set-id bits and file capabilities.
  bool privileges = false;
  bool attributes = true;
};

// Thread-safe.
class Restorer {
 public:
  Restorer(RestoreOptions options, const Listener& listener)
      : options_(options), listener_(listener) {}

  // The mode to create a member's file with, so that it seldom needs changing.
  mode_t FirstMode(const Member& member) const;

  // Metadata that cannot be set is a warning. What the options withhold of
  // privileges is a notice.
  void Restore(const Member& member, const Inode& inode);

 private:
  // Whether the file has the owner that the options ask for.
  bool RestoreOwner(const Member& member, const Inode& inode,
                    const struct stat& status);
  void RestoreAttributes(const Member& member, const Inode& inode) const;
  mode_t FinalMode(const Member& member, bool owned) const;
  // Warns of an errno value, and tells whether there was none.
  bool Check(int error, const Member& member, std::string_view what) const;

  RestoreOptions options_;
  const Listener& listener_;
  Owners owners_;
};

}  // namespace tally
