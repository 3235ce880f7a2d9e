#pragma once

#include <span>
#include <string_view>

#include "format/status.h"
#include "lib/include/tally/print.h"
#include "lib/search/history/history_results.h"
#include "lib/search/output/sink.h"
#include "lib/search/output/totals.h"

namespace tally {

// Prints one archive's results with the printers of an ordinary search, and
// adds to `totals` what only those know. `archive` is empty if it is not named.
absl::Status PrintHistoryResults(std::span<const HistoryResult> results,
                                 std::string_view archive,
                                 const LineOptions& lines, PrintOptions print,
                                 ResultSink& sink, SearchTotals& totals);

}  // namespace tally
