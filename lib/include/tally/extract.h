// Members, from an archive into the filesystem. tally.h has the failures that
// any call may return.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "job.h"
#include "reader.h"

namespace tally {
inline namespace v1 {

struct ExtractOptions {
  enum class Owners {
    kLeave,     // The files belong to the caller.
    kByName,    // By id, where this system does not know the name.
    kByNumber,  // By id.
  };

  // Members, directories and globs, as RemoveMembers takes them. None are all.
  std::vector<std::string> members = {};
  // Globs of members to leave out, as in a FileSet.
  std::vector<std::string> exclude = {};

  // Is created if it is missing.
  std::string directory = ".";
  // How many leading parts to take off each path.
  uint64_t strip_components = 0;
  // Leaves alone whatever is already there.
  bool keep_existing = false;
  // If the files total more, holes and hard links included, nothing is written
  // and the failure is OutOfRange.
  std::optional<uint64_t> max_bytes = std::nullopt;

  Owners owners = Owners::kLeave;
  // Permission bits to withhold. A directory then also keeps a set-group-id bit
  // that it inherits. If this is unset, modes are restored exactly, but that
  // set-id bits need `set_id`.
  std::optional<uint32_t> umask = 022;
  bool attributes = true;  // Restores extended attributes and ACLs.
  bool set_id = false;     // Restores set-id bits and file capabilities.
  bool devices = false;    // Creates devices. Otherwise each is a warning.

  // Hears of each path that is delivered, as one of the job's callbacks.
  std::function<void(std::string_view)> extracted = nullptr;

  JobOptions job = {};
};

// Makes files of members, as `tally extract` does. Writes nothing outside the
// directory, whatever the archive holds. A file gets its name only when it is
// whole and checked, so a failure or a cancellation leaves no partial file.
// Nothing is synced. Thread-safe.
//
// JobOptions::problem hears of each name that matches nothing, and of each
// member that is damaged, unsafe or cannot be made. If no name selects a
// member, nothing is written and the failure is NotFound.
absl::Status Extract(const Reader& archive, const ExtractOptions& options = {});

}  // namespace v1
}  // namespace tally
