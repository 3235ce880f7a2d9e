// The LF mapping of a whole BWT, in the form that is quicker to invert.

#pragma once

#include <variant>

#include "format/status.h"
#include "lib/index/segment/bwt/links.h"
#include "lib/index/segment/bwt/move_table.h"
#include "lib/index/segment/bwt/pages.h"

namespace tally {

using LfMapping = std::variant<Links, MoveTable>;

// Moves if the runs are long, and otherwise links.
absl::StatusOr<LfMapping> DecodeLfMapping(const Pages& pages, int threads);

}  // namespace tally
