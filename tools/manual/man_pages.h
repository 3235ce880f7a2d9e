// Man pages, in roff.

#pragma once

#include "tools/manual/description.h"
#include "tools/manual/text.h"

namespace tally::manual {

// For tally.1.in, which lists the commands and refers to their pages.
Fillings OverviewPage(const Program& program);

// For tally-command.1.in.
Fillings CommandPage(const Program& program, const Command& command);

// For tally-lab.1.in, which has every command in full.
Fillings WholeProgramPage(const Program& program);

}  // namespace tally::manual
