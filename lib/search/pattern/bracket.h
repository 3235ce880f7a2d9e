// POSIX's bracket expressions.

#pragma once

#include <string_view>

#include "format/status.h"
#include "lib/search/pattern/char_set.h"

namespace tally {

// Takes one from the front of `rest`, which starts after the opening bracket.
// Ranges run by code point. grep refuses those with an end beyond ASCII.
absl::StatusOr<CharSet> ParseBracket(std::string_view& rest, bool ignore_case);

}  // namespace tally
