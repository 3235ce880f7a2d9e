// Members, from an archive into the filesystem.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "lib/files/extract/destination.h"
#include "lib/files/extract/restore.h"
#include "lib/store/read/archive.h"
#include "lib/support/base/listener.h"
#include "lib/support/base/parallel.h"

namespace tally {

struct ExtractOptions {
  // Created if it is missing.
  std::string directory = ".";
  uint64_t strip_components = 0;
  // A bound on the sum of the files' sizes, holes and hard links included.
  std::optional<uint64_t> max_bytes;
  bool devices = false;
  Destination::Existing existing = Destination::Existing::kReplace;
  Destination::Drafts drafts = Destination::Drafts::kUnnamed;
  RestoreOptions restore;
  Resources resources;
};

// Extracts `members`, which are in path order, and writes nothing outside the
// directory whatever they say. One that is unsafe, damaged or cannot be made is
// an error for the listener, and the rest go on. Fails if the bound is passed,
// before anything is written, and if the disk is full. If it is cancelled, it
// leaves only whole files.
absl::Status Extract(const Archive& archive, std::vector<Member> members,
                     const ExtractOptions& options, const Listener& listener);

}  // namespace tally
