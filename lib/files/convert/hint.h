#pragma once

#include <string>

#include "absl/status/status.h"
#include "lib/include/tally/convert.h"

namespace tally {

// "input: message", from which ImportHintOf gets `cause` and `input` back.
absl::Status WithHint(ImportHint::Cause cause, const std::string& input,
                      const absl::Status& status);

}  // namespace tally
