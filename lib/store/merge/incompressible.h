// Which pieces stay out of tries.

#pragma once

#include <vector>

#include "lib/index/segment/layout.h"
#include "lib/store/merge/piece_usage.h"

namespace tally {

// For each piece. A large stored segment holds what does not compress. A small
// one may hold text that was too short for a trie of its own, so each of its
// pieces is judged as pack would judge it.
absl::StatusOr<std::vector<bool>> FindPiecesToStore(const PieceUsage& usage,
                                                    const Layout& layout);

}  // namespace tally
