// Matching where every pattern is a literal.

#pragma once

#include <string>
#include <vector>

#include "lib/pattern/engine.h"
#include "lib/pattern/options.h"

namespace tally {

// If case is ignored, `literals` must be valid UTF-8.
Program CompileLiterals(std::vector<std::string> literals,
                        const PatternOptions& options);

}  // namespace tally
