// The order in which contents are written.

#pragma once

#include <cstdint>
#include <vector>

#include "lib/files/pack/input.h"
#include "lib/index/segment/layout.h"

namespace tally {

// Contents that share segments with each other and with no others.
struct WeightGroup {
  std::vector<InputSet> sets;
  uint64_t bytes = 0;
};

// Groups `sets`, which are in path order, as WeightClasses says, lightest
// first. Where a group holds several releases of one tree, the versions of each
// file go close together, so that one segment gets them all.
std::vector<WeightGroup> GroupByWeight(std::vector<InputSet> sets,
                                       const Layout& layout);

}  // namespace tally
