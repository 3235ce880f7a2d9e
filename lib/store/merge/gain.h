// What compacting an archive would gain.

#pragma once

#include "format/status.h"
#include "lib/include/tally/summary.h"
#include "lib/index/segment/layout.h"
#include "lib/store/read/archive.h"

namespace tally {

// An estimate that decodes nothing. It leaves out what larger segments, a new
// order or another codec gain in compression.
absl::StatusOr<CompactionGain> EstimateCompaction(const Archive& archive,
                                                  const Layout& layout = {});

}  // namespace tally
