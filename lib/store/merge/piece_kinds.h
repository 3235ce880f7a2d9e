// The kind of each piece of a merge's inputs.

#pragma once

#include <vector>

#include "lib/index/segment/layout.h"
#include "lib/store/merge/piece_usage.h"
#include "lib/store/write/piece_kind.h"
#include "lib/support/base/parallel.h"

namespace tally {

// By piece. Most take their kind from their segment. The rest are read, and
// judged as pack would judge them.
absl::StatusOr<std::vector<PieceKind>> FindPieceKinds(
    const PieceUsage& usage, const Layout& layout, const Resources& resources);

}  // namespace tally
