#include "lib/search/pattern/literal_engine.h"

#include <algorithm>
#include <utility>

#include "lib/search/pattern/analysis.h"
#include "lib/search/pattern/literal_set.h"
#include "lib/search/pattern/unicode.h"

namespace tally {
namespace {

constexpr double kLiteralCostPerByte = 2;

class LiteralEngine final : public Engine {
 public:
  LiteralEngine(const LiteralSet& set, bool has_empty,
                const PatternOptions& options)
      : set_(set), has_empty_(has_empty), options_(options) {}

  size_t FindCandidate(std::string_view lines) override {
    return has_empty_ ? 0 : set_.Find(lines);
  }

  absl::StatusOr<bool> Confirm(const Line& line) override {
    if (!options_.whole_words && !options_.whole_lines) return true;
    for (size_t i = 0; has_empty_ && i <= line.text.size(); ++i) {
      if (HasBoundaries(line, {i, i}, options_)) return true;
    }
    const Line folded = Fold(line);
    bool found = false;
    set_.ForEach(folded.text, [&](size_t begin, size_t end) {
      found = HasBoundaries(folded, {begin, end}, options_);
      return !found;
    });
    return found;
  }

  absl::Status FindMatches(const Line& line, EmptyMatches empty,
                           std::vector<Span>& matches) override {
    const Line folded = Fold(line);
    set_.ForEach(folded.text, [&](size_t begin, size_t end) {
      if (HasBoundaries(folded, {begin, end}, options_))
        KeepLeftmostLongest({begin, end}, matches);
      return true;
    });
    if (options_.ignore_case)
      MapFromUpperCase(line.text, folded.text, empty, matches);
    if (has_empty_ && empty == EmptyMatches::kKeep) AddEmpty(line, matches);
    return absl::OkStatus();
  }

 private:
  // `matches` are the leftmost and longest of the occurrences so far, none of
  // which ends after `next`.
  static void KeepLeftmostLongest(Span next, std::vector<Span>& matches) {
    const auto displaced =
        std::ranges::lower_bound(matches, next.begin, {}, &Span::begin);
    if (displaced != matches.begin() && (displaced - 1)->end > next.begin) {
      return;
    }
    matches.erase(displaced, matches.end());
    matches.push_back(next);
  }

  // Adds the matches of the empty literal that touch no other.
  void AddEmpty(const Line& line, std::vector<Span>& matches) const {
    size_t at = 0;
    const auto fill_up_to = [&](size_t end) {
      for (; at < end; ++at) {
        if (HasBoundaries(line, {at, at}, options_))
          matches.push_back({at, at});
      }
    };
    for (const Span match : std::exchange(matches, {})) {
      fill_up_to(match.begin);
      matches.push_back(match);
      at = match.end + 1;
    }
    fill_up_to(line.text.size() + 1);
  }

  Line Fold(const Line& line) {
    if (!options_.ignore_case) return line;
    ToUpperCase(line.text, upper_);
    return {upper_, line.crlf};
  }

  const LiteralSet& set_;
  const bool has_empty_;
  const PatternOptions options_;
  std::string upper_;
};

}  // namespace

Program CompileLiterals(std::vector<std::string> literals,
                        const PatternOptions& options) {
  if (options.ignore_case) {
    for (std::string& literal : literals) {
      ToUpperCase(std::string(literal), literal);
    }
  }
  std::ranges::sort(literals);
  literals.erase(std::unique(literals.begin(), literals.end()), literals.end());
  const bool has_empty = !literals.empty() && literals[0].empty();
  auto set = std::make_shared<const LiteralSet>(
      std::span(literals).subspan(has_empty), options.ignore_case);
  Requirement requirement = RequirementOf(literals, options);
  const bool exact =
      !requirement.always() && RequirementIsExact(literals, options);
  return {[set, has_empty, options] {
            return std::make_unique<LiteralEngine>(*set, has_empty, options);
          },
          std::move(requirement), kLiteralCostPerByte, exact};
}

}  // namespace tally
