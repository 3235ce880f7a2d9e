#include "tools/tally/commands.h"

namespace tally::cli {

std::vector<CommandInfo> AllCommands() {
  // clang-format off
  return {
      ListCommand(),
      CatCommand(),
      RemoveCommand(),
      MergeCommand(),
      CompactCommand(),
      LogCommand(),
      InfoCommand(),
      VerifyCommand(),
      RepairCommand(),
  };
  // clang-format on
}

}  // namespace tally::cli
