// What was found, in one member or in many.

#pragma once

#include <chrono>
#include <string>

#include "lib/include/tally/search.h"

namespace tally {

// The last line of --json's output, for a search that took `elapsed` in all.
std::string JsonSummary(const SearchTotals& totals,
                        std::chrono::nanoseconds elapsed);

}  // namespace tally
