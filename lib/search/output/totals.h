// What was found, in one member or in many.

#pragma once

#include <chrono>
#include <cstdint>
#include <string>

namespace tally {

struct SearchTotals {
  uint64_t members = 0;
  uint64_t members_found = 0;   // grep exits 0 if there are any, even with -L.
  uint64_t selected_lines = 0;  // Until the search could stop.

  // Kept for --json alone.
  uint64_t matches = 0;
  uint64_t bytes_searched = 0;
  uint64_t bytes_printed = 0;
  std::chrono::nanoseconds elapsed{};

  SearchTotals& operator+=(const SearchTotals& other);
};

// The last line of --json's output, for a search that took `elapsed` in all.
std::string JsonSummary(const SearchTotals& totals,
                        std::chrono::nanoseconds elapsed);

}  // namespace tally
