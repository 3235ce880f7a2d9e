#include "lib/search/grep/parallel_match.h"

#include <algorithm>
#include <cstddef>
#include <optional>
#include <vector>

#include "lib/search/pattern/posix_engine.h"
#include "lib/support/base/parallel.h"

namespace tally {
namespace {

// A thread's part takes about so many nanoseconds, which repays its start.
constexpr double kPartCost = 4e6;
// Cheaper matching is bound by memory, and gains nothing.
constexpr double kLeastCostPerByte = 1;
// The threads' automata may grow to half of the job's memory.
constexpr uint64_t kMemoryPerThread = 2 * kRe2Memory;

// Whole lines, and the stretches of them that match.
struct MatchedPart {
  std::string_view lines;
  std::vector<Span> matches;
  bool failed = false;
};

// Takes at least `bytes` off `text`, up to a newline. Empty if there is none.
std::string_view TakeWholeLines(std::string_view& text, size_t bytes) {
  const std::string_view lines = text.substr(0, text.find('\n', bytes) + 1);
  text.remove_prefix(lines.size());
  return lines;
}

void MatchPart(const Matcher& matcher, MatchedPart& part) {
  for (size_t from = 0; from < part.lines.size();) {
    const auto found = matcher.FindLine(part.lines.substr(from));
    part.failed = !found.ok();
    const std::optional<Span> line = found.value_or(std::nullopt);
    if (!line) return;
    if (line->begin > 0 || part.matches.empty()) {
      part.matches.push_back({from + line->begin, 0});
    }
    part.matches.back().end = from += line->end;
  }
}

absl::Status FeedPart(const MatchedPart& part, bool invert,
                      MemberSearcher& searcher) {
  // The searcher meets the same failure, after the lines that precede it.
  if (part.failed) return searcher.Feed(part.lines);
  size_t fed = 0;
  const auto feed_to = [&](size_t end, bool matches) {
    const std::string_view lines = part.lines.substr(fed, end - fed);
    fed = end;
    return matches != invert ? searcher.FeedSelected(lines)
                             : searcher.FeedUnselected(lines);
  };
  for (const Span match : part.matches) {
    RETURN_IF_ERROR(feed_to(match.begin, false));
    RETURN_IF_ERROR(feed_to(match.end, true));
  }
  return feed_to(part.lines.size(), false);
}

}  // namespace

absl::Status FeedInParallel(const SearchJob& job, const Member& member,
                            std::string_view text, int threads,
                            MemberSearcher& searcher) {
  threads =
      std::min(threads, job.options().resources.Workers(kMemoryPerThread));
  const double cost = job.matcher().CostPerByte();
  if (threads < 2 || cost < kLeastCostPerByte || member.binary ||
      member.encoding != Encoding::kBytes || job.stops_early()) {
    return searcher.Feed(text);
  }
  // The first line may have a byte order mark.
  RETURN_IF_ERROR(searcher.Feed(TakeWholeLines(text, 0)));
  const auto most_bytes = static_cast<size_t>(kPartCost / cost);
  while (text.size() > most_bytes / 2) {
    const size_t bytes = std::min(most_bytes, text.size() / (threads + 1));
    std::vector<MatchedPart> parts(threads);
    for (MatchedPart& part : parts) part.lines = TakeWholeLines(text, bytes);
    if (parts[0].lines.empty()) break;
    RETURN_IF_ERROR(ParallelFor(parts.size(), threads, [&](size_t i) {
      MatchPart(job.matcher(), parts[i]);
      return absl::OkStatus();
    }));
    for (const MatchedPart& part : parts) {
      RETURN_IF_ERROR(FeedPart(part, job.options().lines.invert, searcher));
    }
  }
  return searcher.Feed(text);
}

}  // namespace tally
