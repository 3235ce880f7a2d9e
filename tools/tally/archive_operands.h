// The archives that a command's operands stand for.

#pragma once

#include <string>
#include <vector>

#include "lib/include/tally/find.h"
#include "tools/tally/status.h"

namespace tally::cli {

// Each directory becomes the archives below it, and "-" standard input. An
// operand that stands for no archive is kept, and fails to open.
std::vector<FoundArchive> ExpandOperands(const std::vector<std::string>& paths);

// For a command that takes one archive.
absl::StatusOr<FoundArchive> ExpandOperand(const std::string& path);

// Whether each result must name its archive. With a directory it does, so that
// the output keeps its form when a second archive comes.
bool NeedNames(const std::vector<FoundArchive>& archives);

}  // namespace tally::cli
