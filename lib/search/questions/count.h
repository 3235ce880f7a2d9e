// How often patterns occur in the live members, overlaps included.

#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "lib/include/tally/questions.h"
#include "lib/search/questions/aggregate.h"
#include "lib/search/questions/mask.h"

namespace tally {

// How many bytes of strings one scan can count.
uint64_t StringBytesAtOnce(const Resources& resources);

// One count for each of `strings`, which may repeat. An empty one counts zero.
// Strings share the steps of their common prefixes, and whatever must be
// scanned is scanned once for all that lie within a line, and once for the
// rest.
absl::StatusOr<std::vector<uint64_t>> CountStrings(
    const ArchiveList& archives, std::span<const std::string_view> strings,
    const Resources& resources);

// The same for patterns that may have wildcards, or several spellings.
absl::StatusOr<std::vector<uint64_t>> CountQueries(
    const ArchiveList& archives, std::span<const CountQuery> patterns,
    const Resources& resources);

// The members in which `mask` occurs, by archive and path.
absl::StatusOr<std::vector<MemberCount>> CountInMembers(
    const ArchiveList& archives, const Mask& mask, const Resources& resources);

// The same for each of `patterns`.
absl::StatusOr<std::vector<std::vector<MemberCount>>> CountEachInMembers(
    const ArchiveList& archives, std::span<const CountQuery> patterns,
    const Resources& resources);

// Those of one pattern, one at a time. Before it fails on an archive, it visits
// the members of all the earlier ones.
absl::Status VisitMemberCounts(
    const ArchiveList& archives, const CountQuery& pattern,
    const Resources& resources,
    const std::function<absl::Status(const MemberCount&)>& visit);

}  // namespace tally
