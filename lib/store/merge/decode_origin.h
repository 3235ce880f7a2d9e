// Decodes a segment of an input once, for all the groups that need its pieces.

#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "format/status.h"
#include "lib/store/merge/assemble.h"
#include "lib/store/merge/piece_usage.h"
#include "lib/store/merge/resource_pool.h"

namespace tally {

// The pieces that one group needs from one origin.
struct PieceRequest {
  std::vector<uint32_t> pieces;  // Counted within the origin. Ascending.
  bool presorted = false;
  Contribution contribution;
};

// By group. At most one is presorted, as that takes most of an origin.
using PieceRequests = std::map<uint32_t, PieceRequest>;

// Gives each request's contribution its text, and its rows if it is presorted.
absl::Status DecodeOrigin(const PieceUsage& usage, uint32_t origin,
                          uint32_t stride_shift, ResourcePool& pool,
                          PieceRequests& requests);

}  // namespace tally
