// The library names no flags. It marks a failure, a warning or a notice with
// the option that decides it, and here that becomes advice.

#pragma once

#include <string>

#include "absl/status/status.h"

namespace tally::cli {

// The option that decides `status`, as kOptionPayload names it. Empty if none.
std::string OptionOf(const absl::Status& status);

// The message, and then the flag that would help, if there is one.
std::string WithAdvice(const absl::Status& status);

}  // namespace tally::cli
