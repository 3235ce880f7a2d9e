#include "lib/search/grep/rarest_term.h"

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "lib/search/grep/candidates.h"

namespace tally {
namespace {

// Where in the list of segments to count, until one term is this many times
// rarer than the rest.
constexpr size_t kSampledEighths[] = {4, 2, 6, 0};
constexpr uint64_t kClearMargin = 8;

}  // namespace

const Matcher& LedByRarestTerm(const Matcher& matcher, const Archive& archive) {
  const auto& entries = archive.commit().segments;
  // Far away, a few more steps in each segment cost less than rounds of reads
  // that nothing else shares.
  if (matcher.term_count() == 1 || entries.empty() || archive.remote()) {
    return matcher;
  }
  std::vector<uint64_t> rows(matcher.term_count());
  size_t last = entries.size();
  for (const size_t eighths : kSampledEighths) {
    const size_t place = entries.size() * eighths / 8;
    if (std::exchange(last, place) == place) continue;
    const auto segment = archive.OpenSegment(entries[place].id);
    if (!segment.ok() || (*segment)->index() == nullptr) continue;
    for (size_t term = 0; term < rows.size(); ++term) {
      // With no scan to weigh it against, it takes the least number of steps.
      const auto found =
          FindCandidates(matcher.TermRequirement(term), **segment, {});
      rows[term] += found.ok() && found->has_value() ? (*found)->rows
                                                     : (*segment)->text_bytes();
    }
    // A segment of tables, say, may lack even the common term.
    const uint64_t near = kClearMargin * (std::ranges::min(rows) + 1);
    const auto is_near = [near](uint64_t count) { return count < near; };
    if (std::ranges::count_if(rows, is_near) == 1) break;
  }
  return matcher.LedBy(std::ranges::min_element(rows) - rows.begin());
}

}  // namespace tally
