// The totals of a search, as ripgrep's JSON gives them.

#pragma once

#include <chrono>
#include <string>

#include "lib/include/tally/search.h"

namespace tally {

// The last line of --json's output, for a search that took `elapsed` in all.
std::string JsonSummary(const SearchTotals& totals,
                        std::chrono::nanoseconds elapsed);

}  // namespace tally
