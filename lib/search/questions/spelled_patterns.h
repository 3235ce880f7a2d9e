// Patterns that may each be spelled in many ways, counted together.
//
// A pattern counts once at each place where some spelling ends. That is the sum
// of the counts of those spellings that end with no other, so it adds up over
// tries and texts as a string's count does.

#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "lib/include/tally/questions.h"
#include "lib/search/pattern/spelled_set.h"
#include "lib/search/questions/aggregate.h"

namespace tally {

inline Spelling SpellingOf(const CountQuery& query) {
  return {query.ignore_case, query.json_string};
}

// By the index of a pattern. Most patterns are absent from most texts.
using SparseCounts = absl::flat_hash_map<uint32_t, uint64_t>;

// Thread-safe.
class SpelledPatterns {
 public:
  // Those of `queries` at `indexes`, which are not empty and have one spelling.
  SpelledPatterns(std::span<const CountQuery> queries,
                  std::span<const size_t> indexes);

  size_t size() const { return patterns_.size(); }
  const StringBounds& bounds() const { return bounds_; }

  // Adds the counts in `text`, times `weight`.
  void CountIn(std::string_view text, Weight weight,
               SparseCounts& counts) const;

  struct Found {
    std::vector<uint64_t> counts;  // Not of matches that run past a newline.
    Aggregator::Matches matches;
  };
  // Nothing if the segment is to be scanned: it has no index, or the walks
  // would take more time than a scan, or too much memory.
  absl::StatusOr<std::optional<Found>> FindIn(const Segment& segment,
                                              const ReadOptions& options) const;

 private:
  const Spelling spelling_;
  std::vector<std::u32string> patterns_;
  StringBounds bounds_;
  mutable std::once_flag built_;
  mutable std::optional<SpelledSet> set_;
};

// Visits those of `queries` that are `wanted` and not empty, in batches that
// fit in memory, each with the indexes of its patterns.
absl::Status ForEachSpelledBatch(
    std::span<const CountQuery> queries,
    const std::function<bool(const CountQuery&)>& wanted,
    const Resources& resources,
    const std::function<absl::Status(const SpelledPatterns&,
                                     std::span<const size_t>)>& visit);

// Sets the count of each of `queries` whose spelling is not exact.
absl::Status CountSpelled(const ArchiveList& archives,
                          std::span<const CountQuery> queries,
                          const Resources& resources,
                          std::span<uint64_t> counts);

}  // namespace tally
