// grep over an archive.
//
// The planner counts the pattern's factors in every segment. Then tasks on all
// threads fetch the lines round the candidates, or whole pieces where that is
// cheaper, and LineSearcher confirms and prints them. The index may offer too
// many lines, never too few.

#pragma once

#include "format/status.h"
#include "lib/search/grep/options.h"
#include "lib/search/output/sink.h"
#include "lib/search/output/totals.h"
#include "lib/search/pattern/matcher.h"
#include "lib/store/read/archive.h"
#include "lib/store/read/archive_list.h"

namespace tally {

// Gives `sink` what grep -r prints for the regular files of each archive in
// turn, in an order that depends on the archive alone. Calls it from one thread
// at a time, as results come. An archive that does not open is a problem, as
// damage is, and the search goes on. Report::kNothing ends it at the first
// selected line. Fails if the sink does, or memory runs out.
absl::StatusOr<SearchTotals> Search(const ArchiveList& archives,
                                    const Matcher& matcher,
                                    const SearchOptions& options,
                                    ResultSink& sink);

// The same for one archive.
absl::StatusOr<SearchTotals> Search(const Archive& archive,
                                    const Matcher& matcher,
                                    const SearchOptions& options,
                                    ResultSink& sink);

}  // namespace tally
