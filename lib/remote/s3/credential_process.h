// Keys from a program that the user's AWS profile names.

#pragma once

#include <string>

#include "format/status.h"
#include "lib/remote/s3/settings.h"

namespace tally::remote {

// Runs `command` in the shell. It shares standard input and standard error, so
// it may ask for a code. FailedPrecondition quotes neither it nor its output.
absl::StatusOr<Credentials> RunCredentialProcess(const std::string& command);

}  // namespace tally::remote
