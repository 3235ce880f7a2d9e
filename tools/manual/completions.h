// The parts of the shells' completions that differ from command to command.
// The templates hold the logic.

#pragma once

#include "tools/manual/description.h"
#include "tools/manual/text.h"

namespace tally::manual {

Fillings BashCompletion(const Program& program);  // For tally.bash.in.
Fillings ZshCompletion(const Program& program);   // For tally.zsh.in.
Fillings FishCompletion(const Program& program);  // For tally.fish.in.

}  // namespace tally::manual
