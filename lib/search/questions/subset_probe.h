// A question about a subset needs its weights, and listing its members for them
// takes longer than the count of a rare string does. So the indexes are asked
// first, and only the segments that may hold the string are weighed.

#pragma once

#include <span>

#include "lib/include/tally/questions.h"
#include "lib/store/read/archive_list.h"
#include "lib/support/base/parallel.h"

namespace tally {

enum class Probing { kIfCheaper, kAlways };

// `archives`, for a question whose strings each hold one of `patterns`. Its
// subsets may lack the segments in which none occurs, and their sizes are only
// bounds. The question must need no member that is wholly in those segments.
ArchiveList NarrowedTo(std::span<const CountQuery> patterns,
                       const ArchiveList& archives, const Resources& resources,
                       Probing probing = Probing::kIfCheaper);

}  // namespace tally
