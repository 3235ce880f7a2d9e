#include "lib/search/grep/rarest_term.h"

#include <algorithm>
#include <cstdint>
#include <limits>

#include "lib/search/grep/candidates.h"

namespace tally {

const Matcher& LedByRarestTerm(const Matcher& matcher, const Archive& archive) {
  const auto& entries = archive.commit().segments;
  // Far away, a few more steps in each segment cost less than rounds of reads
  // that nothing else shares.
  if (matcher.term_count() == 1 || entries.empty() || archive.remote()) {
    return matcher;
  }
  // What compresses best has an index, and is most likely to be text.
  const auto sample =
      std::ranges::max_element(entries, {}, [](const auto& entry) {
        return static_cast<int64_t>(entry.live_bytes) -
               static_cast<int64_t>(entry.frame.shape.body_bytes);
      });
  const auto segment = archive.OpenSegment(sample->id);
  if (!segment.ok() || (*segment)->index() == nullptr) return matcher;
  size_t rarest = 0;
  uint64_t fewest = std::numeric_limits<uint64_t>::max();
  for (size_t term = 0; term < matcher.term_count() && fewest > 0; ++term) {
    // With no scan to weigh it against, it takes the least number of steps.
    const auto found =
        FindCandidates(matcher.TermRequirement(term), **segment, {});
    if (found.ok() && found->has_value() && (*found)->rows < fewest) {
      fewest = (*found)->rows;
      rarest = term;
    }
  }
  return matcher.LedBy(rarest);
}

}  // namespace tally
