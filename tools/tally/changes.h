// How commits and differences are printed.

#pragma once

#include <string>

#include "lib/include/tally/diff.h"
#include "lib/include/tally/summary.h"

namespace tally::cli {

std::string CommitLine(const LogEntry& entry);

// Such as "changed  etc/motd", with its newline.
std::string DifferenceLine(const Difference& difference);
// One object, without a newline.
std::string DifferenceJson(const Difference& difference);

}  // namespace tally::cli
