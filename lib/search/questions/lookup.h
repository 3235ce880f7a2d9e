// Hunt's dictionary (section 7.4): values looked up by key in the trie.

#pragma once

#include <vector>

#include "lib/include/tally/questions.h"
#include "lib/search/questions/continuations.h"

namespace tally {

// Answers FindValues.
absl::StatusOr<std::vector<Continuation>> LookUpKey(const ArchiveList& archives,
                                                    const KeyQuery& query,
                                                    const Resources& resources);

}  // namespace tally
