#pragma once

#include <vector>

#include "format/status.h"
#include "lib/index/segment/bwt/pages.h"
#include "lib/index/segment/piece_trie/locate.h"
#include "lib/index/segment/piece_trie/tables.h"
#include "lib/index/segment/segment.h"

namespace tally {

// What Segment::FindLines gives.
absl::StatusOr<std::vector<Excerpt>> ExcerptHits(const Pages& pages,
                                                 const PieceTrieTables& tables,
                                                 HitRows hits,
                                                 Surroundings surroundings,
                                                 ReadOptions options);

}  // namespace tally
