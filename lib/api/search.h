// What the public forms of a search share.

#pragma once

#include <functional>

#include "format/status.h"
#include "lib/api/job.h"
#include "lib/include/tally/print.h"
#include "lib/include/tally/search.h"
#include "lib/search/output/sink.h"
#include "lib/search/pattern/matcher.h"

namespace tally::api {

absl::StatusOr<Matcher> CompilePatterns(const SearchRequest& request);

// Gives `sink` what `print` describes, or records if that is null.
absl::StatusOr<SearchTotals> RunSearch(const ReaderSet& archives,
                                       const SearchRequest& request,
                                       const Matcher& matcher,
                                       const PrintOptions* print,
                                       ResultSink& sink, Job& job);

}  // namespace tally::api
