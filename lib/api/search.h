// A search whose lines go to a callback.

#pragma once

#include <functional>

#include "lib/api/job.h"
#include "lib/include/tally/query.h"
#include "lib/store/read/archive.h"

namespace tally::api {

// As Reader::Search.
absl::Status FindLines(const Archive& archive, const SearchQuery& query,
                       const std::function<bool(const FoundLine&)>& found,
                       Job& job);

}  // namespace tally::api
