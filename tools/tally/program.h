#pragma once

#include <span>
#include <string>

#include "tools/tally/command.h"

namespace tally::cli {

// The whole program, given the words after its name.
Exit RunProgram(std::span<const std::string> words);

}  // namespace tally::cli
