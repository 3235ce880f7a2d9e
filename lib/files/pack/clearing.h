#pragma once

#include <set>
#include <string>
#include <string_view>

#include "lib/store/write/writer.h"
#include "lib/support/base/listener.h"

namespace tally {

// Keeps an archive such that a filesystem could hold it, with nothing below a
// member that is not a directory.
class Clearing {
 public:
  Clearing(Writer& writer, const Listener& listener)
      : writer_(writer), listener_(listener) {}

  // Removes, with a notice, what a new member displaces: files above it, and
  // unless it is a directory, the old members below it.
  absl::Status MakeWayFor(const Member& member);

  // Whether way has been made for a member below `path`.
  bool HasNewMembersBelow(std::string_view path) const;

 private:
  absl::Status ClearAbove(std::string_view path);
  absl::Status ClearBelow(const std::string& path);

  Writer& writer_;
  const Listener& listener_;
  std::set<std::string> parents_;  // Of the new members, each with its slash.
};

}  // namespace tally
