// A search's request and its lines, from and to C.

#pragma once

#include <cstddef>

#include "format/status.h"
#include "lib/c/batch.h"
#include "lib/include/tally/c/search.h"
#include "lib/include/tally/search.h"

namespace tally::c {

absl::StatusOr<SearchRequest> SearchRequestOf(
    const tally_bytes* patterns, size_t count,
    const tally_search_options& given);

tally_line LineItem(const FoundLine& line, Arena& arena);

}  // namespace tally::c
