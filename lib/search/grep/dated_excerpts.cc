#include "lib/search/grep/dated_excerpts.h"

#include <algorithm>
#include <span>
#include <string_view>

#include "format/timestamp.h"
#include "lib/search/grep/time_slices.h"

namespace tally {
namespace {

// Enough for a wrapped message, for most stack traces, and for nearly all.
constexpr uint64_t kMoreLinesBefore[] = {4, 32, 256};

// Whether a timestamp comes no later than the first candidate's line.
bool ReachesTimestamp(const Excerpt& excerpt, uint64_t lines_before) {
  if (excerpt.offset == 0) return true;
  std::string_view rest = excerpt.text;
  for (uint64_t line = 0; line <= lines_before && !rest.empty(); ++line) {
    if (format::TimestampOfLine(rest)) return true;
    rest.remove_prefix(std::min(format::FindLineEnd(rest) + 1, rest.size()));
  }
  return false;
}

absl::Status FindWithLinesBefore(const Segment& segment,
                                 const SegmentPlan& plan,
                                 Surroundings surroundings,
                                 const std::vector<bool>& wanted,
                                 ReadOptions options, DatedExcerpts& found) {
  found = {};
  ASSIGN_OR_RETURN(found.excerpts, segment.FindLines(plan.candidates->nodes,
                                                     surroundings, options));
  for (const Excerpt& excerpt : found.excerpts) {
    if (wanted[excerpt.piece] &&
        (found.to_scan.empty() || found.to_scan.back() != excerpt.piece) &&
        !ReachesTimestamp(excerpt, surroundings.lines_before)) {
      found.to_scan.push_back(excerpt.piece);
    }
  }
  std::erase_if(found.excerpts, [&](const Excerpt& excerpt) {
    return std::ranges::binary_search(found.to_scan, excerpt.piece);
  });
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<DatedExcerpts> FindDatedExcerpts(const SearchJob& job,
                                                const Segment& segment,
                                                const SegmentPlan& plan,
                                                Surroundings surroundings,
                                                const std::vector<bool>& wanted,
                                                ReadOptions options) {
  ASSIGN_OR_RETURN(const std::span<const Piece> pieces, segment.Pieces());
  DatedExcerpts found;
  RETURN_IF_ERROR(
      FindWithLinesBefore(segment, plan, surroundings, wanted, options, found));
  for (const uint64_t more : kMoreLinesBefore) {
    const uint64_t bytes =
        BytesToScan(pieces, found.to_scan, surroundings.filter);
    if (bytes == 0) break;
    Surroundings wider = surroundings;
    wider.lines_before += more;
    const MethodCost method = ChooseMethod(job, segment, plan, wider, bytes);
    if (method.method == SearchMethod::kScan) break;
    options.strategy = method.strategy;
    RETURN_IF_ERROR(
        FindWithLinesBefore(segment, plan, wider, wanted, options, found));
  }
  return found;
}

}  // namespace tally
