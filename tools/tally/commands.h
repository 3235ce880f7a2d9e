// Every subcommand. Each is defined in a file of its name.

#pragma once

#include <vector>

#include "tools/tally/command.h"

namespace tally::cli {

// In the order that --help lists them.
std::vector<CommandInfo> AllCommands();

CommandInfo CatCommand();
CommandInfo CompactCommand();
CommandInfo InfoCommand();
CommandInfo ListCommand();
CommandInfo LogCommand();
CommandInfo MergeCommand();
CommandInfo RemoveCommand();
CommandInfo RepairCommand();
CommandInfo VerifyCommand();

}  // namespace tally::cli
