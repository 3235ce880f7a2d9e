#pragma once

#include <memory>

#include "lib/include/tally/recover.h"
#include "lib/store/read/archive.h"
#include "lib/support/base/progress.h"
#include "lib/support/io/file.h"

namespace tally {

// Writes the archive to the empty file `out`, all its commits included, with
// the damage undone that parity can undo.
absl::StatusOr<RepairReport> Repair(const Archive& archive, File& out,
                                    Progress progress = {});

// The same, with the help of a second copy. Neither need open as an archive.
absl::StatusOr<RepairReport> RepairFromCopy(
    const std::shared_ptr<const Source>& damaged,
    const std::shared_ptr<const Source>& copy, File& out,
    Progress progress = {});

}  // namespace tally
