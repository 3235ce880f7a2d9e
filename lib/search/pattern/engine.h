// The interface of the three matching engines: literal, POSIX and Perl.

#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "format/status.h"
#include "lib/search/pattern/line.h"
#include "lib/search/pattern/matcher.h"

namespace tally {

// For use from one thread at a time.
class Engine {
 public:
  virtual ~Engine() = default;

  // An offset in, or at the end of, the first of `lines` that may match; or
  // npos. Newlines separate the lines, so there is at least one.
  virtual size_t FindCandidate(std::string_view lines) = 0;
  // Whether a line that FindCandidate gave matches.
  virtual absl::StatusOr<bool> Confirm(const Line& line) = 0;
  // Appends what Matcher::FindMatches promises, for any line.
  virtual absl::Status FindMatches(const Line& line, EmptyMatches empty,
                                   std::vector<Span>& matches) = 0;
};

// A search's patterns, compiled. Each thread makes an engine of its own, which
// must not outlive `make_engine`.
struct Program {
  std::function<std::unique_ptr<Engine>()> make_engine;
  Requirement requirement;
  double cost_per_byte = 0;  // Nanoseconds, of text that an engine is given.
  bool requirement_is_exact = false;
};

// Whether `match` begins and ends as -x or -w asks.
inline bool HasBoundaries(const Line& line, Span match,
                          const PatternOptions& options) {
  if (options.whole_lines) {
    return match.begin == 0 && line.Holds(Assertion::kLineEnd, match.end);
  }
  return !options.whole_words ||
         (line.Holds(Assertion::kNoWordBefore, match.begin) &&
          line.Holds(Assertion::kNoWordAfter, match.end));
}

// The next match of one pattern that starts at `from` or later.
using FindNext = std::function<absl::StatusOr<std::optional<Span>>(
    size_t pattern, size_t from)>;

// Appends the matches that grep -o prints: each time the leftmost of any
// pattern, and of those the longest.
absl::Status CollectMatches(std::string_view line, size_t pattern_count,
                            const FindNext& find_next, EmptyMatches empty,
                            std::vector<Span>& matches);

// Turns sorted, disjoint spans of ToUpperCase(text) into spans of `text`.
void MapFromUpperCase(std::string_view text, std::string_view upper,
                      EmptyMatches empty, std::vector<Span>& spans);

}  // namespace tally
