#pragma once

#include <memory>

#include "lib/include/tally/recover.h"
#include "lib/support/base/content.h"
#include "lib/support/base/progress.h"
#include "lib/support/io/file.h"

namespace tally {

// Writes the archive to the empty file `out`, all its commits included, with
// the damage undone that parity can undo. Needs no key.
absl::StatusOr<RepairReport> Repair(
    const std::shared_ptr<const Source>& damaged, File& out,
    Progress progress = {});

// The same, with the help of a second copy. Neither need open as an archive.
// `notice` hears if the keys are taken from the copy.
absl::StatusOr<RepairReport> RepairFromCopy(
    const std::shared_ptr<const Source>& damaged,
    const std::shared_ptr<const Source>& copy, File& out,
    Progress progress = {}, const Reporter& notice = nullptr);

}  // namespace tally
