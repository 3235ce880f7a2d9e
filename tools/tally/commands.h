// Every subcommand. Each is defined in a file of its name.

#pragma once

#include <vector>

#include "tools/tally/command.h"

namespace tally::cli {

// In the order that --help lists them.
std::vector<CommandInfo> AllCommands();

CommandInfo AddCommand();
CommandInfo CatCommand();
CommandInfo ClassifyCommand();
CommandInfo CollectCommand();
CommandInfo OverlapCommand();
CommandInfo CompactCommand();
CommandInfo CountCommand();
CommandInfo DiffCommand();
CommandInfo ExportCommand();
CommandInfo ExtractCommand();
CommandInfo GetCommand();
CommandInfo GrepCommand();
CommandInfo ImportCommand();
CommandInfo InfoCommand();
CommandInfo KeyCommand();
CommandInfo ListCommand();
CommandInfo LogCommand();
CommandInfo MergeCommand();
CommandInfo MountCommand();
CommandInfo NextCommand();
CommandInfo PackCommand();
CommandInfo RemoveCommand();
CommandInfo RepairCommand();
CommandInfo TopCommand();
CommandInfo VerifyCommand();

}  // namespace tally::cli
