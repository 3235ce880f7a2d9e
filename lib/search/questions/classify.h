// Counts as a classifier (Hunt, section 8).

#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "lib/include/tally/questions.h"
#include "lib/store/read/archive_list.h"
#include "lib/support/base/parallel.h"

namespace tally {

// Answers Classify. Each byte is predicted from what follows the `order` bytes
// before it in an archive. Each context backs off to the next shorter one, the
// more so the rarer it is.
absl::StatusOr<std::vector<ClassScore>> ScoreClasses(
    const ArchiveList& archives, std::string_view text, uint32_t order,
    const Resources& resources);

}  // namespace tally
