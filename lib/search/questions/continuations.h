// What follows a prefix in the live members, and how often.

#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "lib/include/tally/query.h"
#include "lib/search/questions/aggregate.h"

namespace tally {

inline constexpr uint32_t kMaxContinuationBytes = 1 << 28;

struct ContinuationOptions {
  static constexpr uint64_t kAll = std::numeric_limits<uint64_t>::max();

  static ContinuationOptions For(const NextQuery& query);

  // If empty, every offset in every member counts as an occurrence.
  std::string prefix;
  // From 1 to kMaxContinuationBytes. With no delimiters, every continuation has
  // this many bytes, and an occurrence too near its member's end has none.
  uint32_t length = 1;
  // If there are any, a continuation stops before the first of them, at its
  // member's end, or at `length`. None is empty, or part of another.
  std::vector<std::string> delimiters;
  // The prefix begins with a newline, which also stands for a member's start.
  bool leading_newline = false;
  uint64_t most = kAll;
};

// The commonest first, and equals in byte order. Exact. A text that a delimiter
// of several bytes stops has an entry apart from the same text stopped
// otherwise, and `most` may not be set with such a delimiter.
// ResourceExhausted if the answer does not fit in memory.
absl::StatusOr<std::vector<Continuation>> FindContinuations(
    const ArchiveList& archives, const ContinuationOptions& options,
    const Resources& resources);

}  // namespace tally
