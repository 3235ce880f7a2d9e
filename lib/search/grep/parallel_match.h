// Spare threads match a large text ahead of the one searcher that prints it.

#pragma once

#include <string_view>

#include "format/member.h"
#include "format/status.h"
#include "lib/search/grep/job.h"
#include "lib/search/grep/member_searcher.h"

namespace tally {

// Has the effect of searcher.Feed(text), where `text` begins a line of
// `member`.
absl::Status FeedInParallel(const SearchJob& job, const Member& member,
                            std::string_view text, int threads,
                            MemberSearcher& searcher);

}  // namespace tally
