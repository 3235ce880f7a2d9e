// Identical pieces, found by length and hash and proved by comparing bytes.

#pragma once

#include <vector>

#include "format/status.h"
#include "lib/store/merge/inventory.h"
#include "lib/store/merge/workshop.h"

namespace tally {

// For each piece, the first of `wanted` that has the same bytes; itself if it
// is not wanted. Reads each origin at most once, and only its candidates.
absl::StatusOr<std::vector<PieceNumber>> FindIdenticalPieces(
    const Inventory& inventory, std::vector<PieceNumber> wanted,
    Workshop& workshop);

}  // namespace tally
