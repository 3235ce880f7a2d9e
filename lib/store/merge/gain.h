// What compacting an archive would gain.

#pragma once

#include <cstdint>

#include "format/commit.h"
#include "lib/index/segment/layout.h"

namespace tally {

struct CompactionGain {
  uint64_t bytes = 0;     // Of old commits and dead pieces.
  uint64_t segments = 0;  // How many fewer a search would have to ask.
  // Live bytes that a count must locate in, as their weights are mixed.
  uint64_t mixed_bytes = 0;
  bool pays = false;  // Whether any of these is worth the time.
};

// An estimate from the commit alone, whose frame ends at `end`. It leaves out
// what larger segments and a new order gain in compression.
CompactionGain EstimateCompaction(const format::Commit& commit, uint64_t end,
                                  const Layout& layout = {});

}  // namespace tally
