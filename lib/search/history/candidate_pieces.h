#pragma once

#include "format/status.h"
#include "lib/include/tally/search.h"
#include "lib/search/history/folds.h"
#include "lib/search/pattern/matcher.h"
#include "lib/store/read/history.h"
#include "lib/store/read/versions.h"
#include "lib/support/base/parallel.h"

namespace tally {

// The pieces, of all the segments in `history`, that may have a whole line that
// meets the matcher's requirement. All those of a damaged segment may.
absl::StatusOr<PieceSet> FindCandidatePieces(const History& history,
                                             const Folds& folds,
                                             const Matcher& matcher,
                                             const LineOptions& lines,
                                             const Resources& resources);

}  // namespace tally
