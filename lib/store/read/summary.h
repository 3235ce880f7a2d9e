// What an archive's bytes are spent on.

#pragma once

#include "format/status.h"
#include "lib/include/tally/summary.h"
#include "lib/store/read/archive.h"

namespace tally {

// All but the gain from compaction. Reads the head of each segment.
absl::StatusOr<ArchiveSummary> Summarize(const Archive& archive);

}  // namespace tally
