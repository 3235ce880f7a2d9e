// Parses patterns, and chooses the engine for them.

#pragma once

#include <span>
#include <string>
#include <vector>

#include "format/status.h"
#include "lib/include/tally/search.h"
#include "lib/search/pattern/engine.h"

namespace tally {

// As Matcher::Compile. Appends to `warnings`.
absl::StatusOr<Program> CompileProgram(std::span<const std::string> patterns,
                                       const PatternOptions& options,
                                       std::vector<std::string>& warnings);

}  // namespace tally
