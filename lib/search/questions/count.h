// How often patterns occur in the live members, overlaps included.

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lib/search/questions/mask.h"
#include "lib/search/questions/question.h"

namespace tally {

// One count for each of `strings`, which may repeat. An empty one counts zero.
// Strings share the steps of their common prefixes, and whatever must be
// scanned is scanned once for them all.
absl::StatusOr<std::vector<uint64_t>> CountStrings(
    Archives archives, std::span<const std::string_view> strings,
    const Resources& resources);

absl::StatusOr<std::vector<uint64_t>> CountMasks(Archives archives,
                                                 std::span<const Mask> masks,
                                                 const Resources& resources);

struct MemberCount {
  std::string path;
  uint64_t count = 0;

  friend bool operator==(const MemberCount&, const MemberCount&) = default;
};

// The members in which `mask` occurs, by path.
absl::StatusOr<std::vector<MemberCount>> CountByMember(
    const Archive& archive, const Mask& mask, const Resources& resources);

}  // namespace tally
