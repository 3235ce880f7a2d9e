// grep over archives. The index may offer too many lines, never too few.
//
// A plain member is one whole piece of bytes. An irregular one is cut into
// several pieces, sparse or UTF-16. search.cc runs archive_search's tasks on
// one pool, and job has what they share. The stages are:
//
// 1. planner, candidates: count the pattern's factors in the FM-index of each
//    segment, and skip the segments that have none.
// 2. piece_texts: extract or count the lines of the rows found, or decode whole
//    pieces where that is cheaper.
// 3. plain, irregular: find the members that hold those pieces. If a member has
//    several, line_assembler completes the lines that are cut between them.
// 4. member_searcher: confirm each line with the matcher, unless the index's
//    answer is exact, and print it. preview prints the first few early, and
//    parallel_match shares the matching of a large member among threads.
// 5. ordered_output, sorter: put the output of parallel tasks in order.
//
// timed_search.h lists what a search by the times of lines adds.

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
// selected line. Any other failure, such as that of the sink or of a source, or
// running out of memory, ends the search and is returned as it is.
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
