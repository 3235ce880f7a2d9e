// The command line of tally-lab.

#pragma once

#include "format/status.h"

namespace CLI {
class App;
}  // namespace CLI

namespace tally::lab {

// Runs the command that is given, or prints the help that is asked for.
absl::Status RunCommandLine(int argc, char** argv);

// Every command and flag, for the man page.
const CLI::App& Definitions();

}  // namespace tally::lab
