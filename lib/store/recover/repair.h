#pragma once

#include <cstdint>
#include <vector>

#include "lib/store/read/archive.h"
#include "lib/support/base/progress.h"
#include "lib/support/io/file.h"

namespace tally {

struct Repairs {
  uint64_t mended = 0;                 // Frames, the header among them.
  std::vector<absl::Status> unmended;  // Damage that was copied as it is.
};

// Writes the archive to the empty file `out`, all its commits included, with
// the damage undone that parity can undo.
absl::StatusOr<Repairs> Repair(const Archive& archive, File& out,
                               Progress progress = {});

}  // namespace tally
