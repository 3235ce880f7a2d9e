// Basic and extended regular expressions, as GNU grep reads them.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "format/status.h"
#include "lib/include/tally/search.h"
#include "lib/search/pattern/expr.h"

namespace tally {

// Parses one pattern, which has no newline, and appends to `warnings`. Leaves
// -w and -x to the caller. Fails with InvalidArgument, in grep's words.
absl::StatusOr<Expr> ParsePosix(std::string_view pattern,
                                const PatternOptions& options,
                                std::vector<std::string>& warnings);

}  // namespace tally
