// grep's patterns, compiled.

#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "format/status.h"
#include "lib/include/tally/search.h"
#include "lib/search/pattern/requirement.h"

namespace tally {

// The bytes of a text from `begin` up to `end`.
struct Span {
  size_t begin = 0;
  size_t end = 0;

  size_t size() const { return end - begin; }
  bool empty() const { return begin == end; }

  friend bool operator==(const Span&, const Span&) = default;
};

// grep -o omits the matches that are empty, and ripgrep's JSON keeps them.
enum class EmptyMatches { kOmit, kKeep };

// Matches as GNU grep does in the C.UTF-8 locale, whatever the process's own.
// Thread-safe, and threads do not wait for each other. A search fails with
// ResourceExhausted if backtracking passes its limit, and in no other way.
class Matcher {
 public:
  // A line matches if any pattern does, so none does if there are no patterns.
  // A newline inside a pattern separates two. Fails with InvalidArgument, in
  // grep's words, if one is malformed or they are too large.
  //
  // The line must also match each of `required`, and none of `forbidden`.
  static absl::StatusOr<Matcher> Compile(
      std::span<const std::string> patterns, const PatternOptions& options,
      std::span<const std::string> required = {},
      std::span<const std::string> forbidden = {});
  Matcher(Matcher&&) noexcept;
  Matcher& operator=(Matcher&&) noexcept;
  ~Matcher();

  // The first line of `text` that matches, with its newline. `text` is whole
  // lines, of which the last need not end in a newline.
  absl::StatusOr<std::optional<Span>> FindLine(std::string_view text) const;

  // Whether one line that begins with a byte order mark of `mark` bytes
  // matches. Each pattern may match with the mark or without, so that a search
  // for the mark itself still works.
  absl::StatusOr<bool> MatchesMarked(std::string_view line, size_t mark) const;

  // Replaces `matches` with those that grep -o prints for `line`: in order,
  // apart, and not empty. `line` is one line, with its newline if it has one.
  // The required and forbidden patterns play no part.
  //
  // kKeep adds the empty ones as ripgrep finds them: at any byte, but not at
  // the end of another match, or of a line that lacks its newline.
  absl::Status FindMatches(std::string_view line, std::vector<Span>& matches,
                           EmptyMatches empty = EmptyMatches::kOmit) const;

  // What every matching line holds.
  const Requirement& requirement() const;
  // Whether every line that holds it matches, as with plain literals, unless it
  // matches a forbidden pattern. Its factors then have no anchors and no NUL,
  // and any one of them will do.
  bool requirement_is_exact() const;
  size_t forbidden_count() const;
  const Requirement& ForbiddenRequirement(size_t index) const;

  // A line must match each term: the patterns, and every required one.
  size_t term_count() const;
  const Requirement& TermRequirement(size_t term) const;
  // An equivalent matcher that looks for `term` first, in a text and in its
  // requirement. It lasts as long as this one, which was compiled.
  const Matcher& LedBy(size_t term) const;

  // Estimates, in nanoseconds of one core for each byte given to FindLine. The
  // first is for any text, most of which a prefilter may skip: about 0.2 for a
  // rare literal, and 2,000 for 500 Perl patterns. The second is for lines that
  // meet the requirement, as the index's candidates do.
  double CostPerByte() const;
  double CostPerCandidateByte() const;

  // What grep warns of, such as "* at start of expression".
  std::span<const std::string> warnings() const;

 private:
  class State;
  explicit Matcher(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace tally
