// Tells whether a search that found nothing would have with JSON's escapes.

#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "lib/include/tally/questions.h"
#include "lib/store/read/archive_list.h"
#include "lib/support/base/parallel.h"

namespace tally {

// Answers FindJsonEscaped.
absl::StatusOr<std::optional<size_t>> FindEscapedOnly(
    const ArchiveList& archives, std::span<const CountQuery> queries,
    const Resources& resources);

}  // namespace tally
