// Which stretches of some texts the live members hold.

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "lib/include/tally/overlap.h"
#include "lib/store/read/archive_list.h"
#include "lib/support/base/parallel.h"

namespace tally {

// How a segment that has an index is searched. It changes only the time.
enum class OverlapMethod { kCheapest, kIndex, kScan };

// Answers FindOverlaps, whose arguments are within their limits.
absl::StatusOr<std::vector<Overlap>> MeasureOverlaps(
    const ArchiveList& archives, std::span<const std::string> texts,
    const OverlapOptions& options, const Resources& resources,
    OverlapMethod method = OverlapMethod::kCheapest);

}  // namespace tally
