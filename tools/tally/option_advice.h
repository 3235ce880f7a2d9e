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

// The way out of a fault in the key table that `tally repair` alone does not
// mend, nor salvage. Null for any other damage.
const char* AdviceOnKeyTable(const absl::Status& damage);

}  // namespace tally::cli
