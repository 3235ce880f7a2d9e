// What compacting an archive would gain.

#pragma once

#include <cstdint>

#include "format/commit.h"
#include "lib/include/tally/summary.h"
#include "lib/index/segment/layout.h"

namespace tally {

// An estimate from the commit alone, whose frame ends at `end`. It leaves out
// what larger segments and a new order gain in compression.
CompactionGain EstimateCompaction(const format::Commit& commit, uint64_t end,
                                  const Layout& layout = {});

}  // namespace tally
