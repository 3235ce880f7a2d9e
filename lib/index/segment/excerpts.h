#pragma once

#include <vector>

#include "format/status.h"
#include "lib/index/segment/locate.h"
#include "lib/index/segment/pages.h"
#include "lib/index/segment/segment.h"

namespace tally {

// What Segment::Excerpts gives. Lines too long to walk are read in the cheapest
// way, whatever way `effort` names.
absl::StatusOr<std::vector<Excerpt>> ExcerptHits(const Pages& pages,
                                                 const HitRows& hits,
                                                 Surroundings surroundings,
                                                 ReadOptions effort);

}  // namespace tally
