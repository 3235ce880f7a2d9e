#include "tools/tally/commands.h"

namespace tally::cli {

std::vector<CommandInfo> AllCommands() {
  // clang-format off
  return {
      PackCommand(),
      ExtractCommand(),
      ListCommand(),
      CatCommand(),
      MountCommand(),
      GrepCommand(),
      CountCommand(),
      NextCommand(),
      TopCommand(),
      GetCommand(),
      ClassifyCommand(),
      OverlapCommand(),
      AddCommand(),
      CollectCommand(),
      RemoveCommand(),
      MergeCommand(),
      CompactCommand(),
      ImportCommand(),
      ExportCommand(),
      LogCommand(),
      DiffCommand(),
      InfoCommand(),
      VerifyCommand(),
      RepairCommand(),
      KeyCommand(),
  };
  // clang-format on
}

}  // namespace tally::cli
