// Questions for the person at the terminal.

#pragma once

#include <string>
#include <string_view>

#include "tools/tally/status.h"

namespace tally::cli {

// Whether the process has a controlling terminal, whatever its standard streams
// are.
bool HasTerminal();

// Shows `question` there, and reads a line without echo. A signal that ends or
// stops the process meanwhile leaves the terminal as it was. Thread-safe.
absl::StatusOr<std::string> AskSecret(std::string_view question);

// Undoes what a waiting AskSecret has done to the terminal, for a process that
// is about to exit. Safe in a signal handler.
void RestoreEcho();

}  // namespace tally::cli
