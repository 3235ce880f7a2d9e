#pragma once

#include <span>
#include <string>

#include "tools/tally/command.h"

namespace tally::cli {

// The whole program, given the words after its name.
Exit RunProgram(std::span<const std::string> words);

// What `tally --help` prints.
std::string Overview();

// Declares all that a command's --help lists, for the man pages and
// completions. The handlers are left dangling: `arguments` must not run them.
void DescribeCommand(const CommandInfo& command, Arguments& arguments);

}  // namespace tally::cli
