// Matching for -P.

#pragma once

#include <span>
#include <string_view>

#include "format/status.h"
#include "lib/include/tally/search.h"
#include "lib/search/pattern/engine.h"

namespace tally {

// As in GNU grep 3.8, patterns are UTF-8, but \w, \d, \s, \b and -w know of
// ASCII alone. `patterns` must not be empty.
absl::StatusOr<Program> CompilePerl(std::span<const std::string_view> patterns,
                                    const PatternOptions& options);

}  // namespace tally
