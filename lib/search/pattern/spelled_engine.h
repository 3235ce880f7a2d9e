// Matches fixed strings as JSON may spell them.

#pragma once

#include <span>
#include <string_view>

#include "format/status.h"
#include "lib/include/tally/search.h"
#include "lib/search/pattern/engine.h"

namespace tally {

// None of `literals` holds a newline. InvalidArgument unless the syntax is
// kFixed.
absl::StatusOr<Program> CompileSpelled(
    std::span<const std::string_view> literals, const PatternOptions& options);

}  // namespace tally
