// Matching where every pattern is a literal.

#pragma once

#include <string>
#include <vector>

#include "lib/include/tally/search.h"
#include "lib/search/pattern/engine.h"

namespace tally {

// If case is ignored, `literals` must be valid UTF-8.
Program CompileLiterals(std::vector<std::string> literals,
                        const PatternOptions& options);

}  // namespace tally
