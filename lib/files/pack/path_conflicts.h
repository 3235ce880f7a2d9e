#pragma once

#include <set>
#include <string>
#include <string_view>

#include "lib/store/write/writer.h"
#include "lib/support/base/listener.h"

namespace tally {

// Keeps members from lying below one that is not a directory, as no filesystem
// could hold them.
class PathConflicts {
 public:
  PathConflicts(Writer& writer, const Listener& listener)
      : writer_(writer), listener_(listener) {}

  // Removes, with a notice, what a new member displaces: files above it, and
  // unless it is a directory, the old members below it.
  absl::Status RemoveFor(const Member& member);

  // Whether RemoveFor has been called for a member below `path`.
  bool HasNewMembersBelow(std::string_view path) const;

 private:
  absl::Status RemoveFilesAbove(std::string_view path);
  absl::Status RemoveMembersBelow(const std::string& path);

  Writer& writer_;
  const Listener& listener_;
  std::set<std::string> parents_;  // Of the new members, each with its slash.
};

}  // namespace tally
