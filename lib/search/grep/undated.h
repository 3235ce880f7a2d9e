// The members that a search for a range of times passes over whole.

#pragma once

#include "format/status.h"
#include "lib/search/grep/job.h"

namespace tally {

// Tells the job of each member that it would read, that is not empty, and that
// has no timestamp. Reads a member only if the spans leave that in doubt, and
// then as a rule only its start. The job has a TimeFilter.
absl::Status FindUndatedMembers(SearchJob& job);

}  // namespace tally
