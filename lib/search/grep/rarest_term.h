// Where a line must match several terms, the choice of the one to start from.

#pragma once

#include "lib/search/pattern/matcher.h"
#include "lib/store/read/archive.h"

namespace tally {

// `matcher`, led by the term that has the fewest candidates in a few of the
// archive's segments. Each segment still takes the term that is rarest in it,
// but one that lacks the leader need not count the others. The choice changes
// only the time, so a failure to read is left for the search to meet.
const Matcher& LedByRarestTerm(const Matcher& matcher, const Archive& archive);

}  // namespace tally
