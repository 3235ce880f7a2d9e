// Advice for grep commands that try to keep to a path, which grep cannot do.

#pragma once

#include <optional>
#include <string>

#include "lib/include/tally/reader.h"

namespace tally::cli {

// The warning for a glob that needs a slash, given to a flag such as --include.
std::string GlobWarning(const std::string& flag, const std::string& glob);

// A whole message, if one of `archives` does not open but is a path in the
// first, as it would be for tar or cat.
std::optional<std::string> AdviseOnMemberOperand(const ReaderSet& archives);

}  // namespace tally::cli
