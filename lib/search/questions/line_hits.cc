#include "lib/search/questions/line_hits.h"

#include <algorithm>
#include <limits>

#include "lib/index/segment/least_costs.h"

namespace tally {

void LineHits::Add(const LineHits& more) {
  if (more.nodes.empty()) return;
  nodes.insert(nodes.end(), more.nodes.begin(), more.nodes.end());
  around.lines_before = std::max(around.lines_before, more.around.lines_before);
  around.lines_after = std::max(around.lines_after, more.around.lines_after);
}

absl::StatusOr<LineHits> RarestPart(const Trie& trie, std::string_view pattern,
                                    const std::vector<bool>& wild) {
  const auto is_wild = [&](size_t i) { return i < wild.size() && wild[i]; };
  const auto may_break = [&](size_t i) {
    return is_wild(i) || pattern[i] == '\n';
  };
  Node rarest = trie.Root();
  uint64_t breaks = 0;  // The newlines that may come before `begin`.
  uint64_t breaks_before_rarest = 0;
  for (size_t begin = 0, end = 0; begin < pattern.size(); begin = end + 1) {
    if (begin > 0) ++breaks;
    for (end = begin; end < pattern.size() && !may_break(end);) ++end;
    const std::string_view part =
        pattern.substr(begin, end - begin + (is_wild(end) ? 0 : 1));
    if (part.empty()) continue;
    const bool starts_line = begin > 0 && !is_wild(begin - 1);
    ASSIGN_OR_RETURN(
        const Node node,
        trie.Descend(starts_line ? trie.Starts() : trie.Root(), part));
    if (node.empty()) return LineHits();
    if (node.count() < rarest.count()) {
      rarest = node;
      breaks_before_rarest = breaks;
    }
  }
  LineHits hits{{rarest}};
  hits.around.lines_before = breaks_before_rarest;
  hits.around.lines_after = breaks - breaks_before_rarest;
  return hits;
}

double LinesCost(const Segment& segment, uint64_t rows, Surroundings around,
                 uint64_t memory) {
  if (rows == 0) return 0;
  const uint64_t needed =
      std::max(segment.ExcerptMemory(rows, around),
               segment.MostExcerptBytes(rows, around).value_or(0));
  return needed > memory / 2 ? std::numeric_limits<double>::infinity()
                             : LeastFindLinesCost(segment, rows, around);
}

}  // namespace tally
