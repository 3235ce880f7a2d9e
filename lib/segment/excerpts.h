#pragma once

#include <vector>

#include "format/status.h"
#include "lib/segment/locate.h"
#include "lib/segment/pages.h"
#include "lib/segment/segment.h"

namespace tally {

// What Segment::Excerpts gives. Lines too long to walk are read in the cheapest
// way, whatever way `effort` names.
absl::StatusOr<std::vector<Excerpt>> ExcerptHits(const Pages& pages,
                                                 const HitRows& hits,
                                                 Surroundings surroundings,
                                                 Effort effort);

}  // namespace tally
