// A string that runs past a newline is no commoner than any of its parts. So
// the common ones are among the few that common line ends and line starts make,
// as in Agrawal and Srikant's Apriori.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "lib/search/questions/merged_trie.h"

namespace tally {

// Strings of `length` bytes that run past a newline, among which are all that
// occur `least_count` times or more. Nothing if there are too many to count in
// one scan. `trie` is that of `archives`, with no prefix.
absl::StatusOr<std::optional<std::vector<std::string>>> CrossingCandidates(
    const ArchiveList& archives, MergedTrie& trie, uint32_t length,
    uint64_t least_count, const Resources& resources);

}  // namespace tally
