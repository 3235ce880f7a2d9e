// The order in which contents are written.

#pragma once

#include <cstdint>
#include <vector>

#include "lib/files/input.h"

namespace tally {

// Contents that share segments with each other and with no others.
struct Batch {
  std::vector<InputSet> sets;
  uint64_t bytes = 0;
};

// A segment whose contents have one weight answers a count without locating
// anything. So each weight with enough bytes gets a batch, lightest first, and
// the rare weights share one last. A small input is one batch: it is quick to
// search however it is mixed, and would compress worse in parts.
std::vector<Batch> PlanBatches(std::vector<InputSet> sets);

}  // namespace tally
