// Matching for basic and extended regular expressions.

#pragma once

#include <cstdint>
#include <vector>

#include "format/status.h"
#include "lib/include/tally/search.h"
#include "lib/search/pattern/engine.h"
#include "lib/search/pattern/expr.h"

namespace tally {

// For each thread. RE2 takes it only as its automaton grows.
inline constexpr int64_t kRe2Memory = 96 << 20;

// RE2 finds candidate lines, and is exact for most patterns and lines. The rest
// are confirmed by an Nfa, or by a Backtracker for each pattern with
// back-references. `patterns` must not be empty.
absl::StatusOr<Program> CompilePosix(std::vector<Expr> patterns,
                                     const PatternOptions& options);

}  // namespace tally
