#include "lib/search/pattern/spelled_engine.h"

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "lib/search/pattern/spelled_set.h"

namespace tally {
namespace {

// Past this many patterns, counting in a trie costs more than a scan.
constexpr size_t kMostSpelledFactors = 10'000;
constexpr size_t kMostRunsOfPattern = 3;

class SpelledEngine final : public Engine {
 public:
  SpelledEngine(const SpelledSet& set, bool has_empty,
                const PatternOptions& options)
      : set_(set), has_empty_(has_empty), options_(options) {}

  size_t FindCandidate(std::string_view lines) override {
    if (has_empty_) return 0;
    SpelledSet::Scan scan(set_, lines);
    const auto matches = scan.Next(0);
    return matches.empty() ? std::string_view::npos : matches[0].begin;
  }

  absl::StatusOr<bool> Confirm(const Line& line) override {
    return (!options_.whole_words && !options_.whole_lines) ||
           LeftmostLongest(line, 0).has_value();
  }

  absl::Status FindMatches(const Line& line, EmptyMatches empty,
                           std::vector<Span>& matches) override {
    return CollectMatches(
        line.text, 1,
        [&](size_t, size_t from) { return LeftmostLongest(line, from); }, empty,
        matches);
  }

 private:
  std::optional<Span> LeftmostLongest(const Line& line, size_t from) const {
    SpelledSet::Scan scan(set_, line.text);
    std::optional<Span> best;
    for (auto found = scan.Next(from); !found.empty();
         found = scan.Next(found[0].begin + 1)) {
      for (const auto& [pattern, begin, end] : found) {
        if ((!best || end > best->end) &&
            HasBoundaries(line, {begin, end}, options_)) {
          best = {begin, end};
        }
      }
      if (best) break;
    }
    const size_t stop = best ? best->begin : line.text.size() + 1;
    for (size_t at = from; has_empty_ && at < stop; ++at) {
      if (HasBoundaries(line, {at, at}, options_)) return Span{at, at};
    }
    return best;
  }

  const SpelledSet& set_;
  const bool has_empty_;
  const PatternOptions options_;
};

// No spelling of one of `characters` begins another, so each character adds a
// tree of states whose leaves join.
Factor FactorOfSpellings(std::u32string_view characters, Spelling spelling) {
  constexpr Factor::State kJoined = 0;  // No arc leads to the start.
  std::vector<std::vector<Factor::Arc>> states(1);
  size_t bytes = 0;
  for (const char32_t character : characters) {
    bytes += spelling.MostBytes(character);
    if (bytes > kMaxFactorBytes) break;
    const size_t first = states.size() - 1;
    for (const std::string& text : spelling.SpellingsOf(character)) {
      size_t state = first;
      for (size_t i = 0; i < text.size(); ++i) {
        const uint8_t byte = text[i];
        if (states[state].empty() || states[state].back().low != byte) {
          const bool last = i + 1 == text.size();
          const Factor::State to = last ? kJoined : states.size();
          states[state].push_back({byte, byte, to});
          if (!last) states.emplace_back();
        }
        state = states[state].back().to;
      }
    }
    for (std::vector<Factor::Arc>& arcs : std::span(states).subspan(first)) {
      for (Factor::Arc& arc : arcs) {
        if (arc.to == kJoined) arc.to = states.size();
      }
    }
    states.emplace_back();
  }
  return Factor(states);
}

Requirement JoinSpelled(Requirement::Kind kind,
                        std::vector<Requirement> parts) {
  if (parts.size() == 1) return std::move(parts[0]);
  return {.kind = kind, .parts = std::move(parts)};
}

// A backslash begins its own escapes, so factors are taken from between the
// backslashes, the longest first.
Requirement RequirementOfSpellings(std::u32string_view pattern,
                                   Spelling spelling) {
  std::vector<std::u32string_view> runs;
  while (!pattern.empty()) {
    const std::u32string_view run = pattern.substr(0, pattern.find(U'\\'));
    if (!run.empty()) runs.push_back(run);
    pattern.remove_prefix(std::min(run.size() + 1, pattern.size()));
  }
  if (runs.empty()) {
    return {.kind = Requirement::Kind::kFactor, .factors = {Factor("\\")}};
  }
  std::ranges::stable_sort(runs, std::ranges::greater(),
                           [](std::u32string_view run) { return run.size(); });
  runs.resize(std::min(runs.size(), kMostRunsOfPattern));
  std::vector<Requirement> parts;
  parts.reserve(runs.size());
  for (const std::u32string_view run : runs) {
    parts.push_back({.kind = Requirement::Kind::kFactor,
                     .factors = {FactorOfSpellings(run, spelling)}});
  }
  return JoinSpelled(Requirement::Kind::kAll, std::move(parts));
}

}  // namespace

absl::StatusOr<Program> CompileSpelled(
    std::span<const std::string_view> literals, const PatternOptions& options) {
  if (options.syntax != Syntax::kFixed) {
    return absl::InvalidArgumentError(
        "only fixed strings can be matched as JSON spells them");
  }
  if (options.ignore_case || options.whole_words) {
    RETURN_IF_ERROR(LoadUnicode());
  }
  const Spelling spelling = {options.ignore_case, /*json_string=*/true};
  std::vector<std::u32string> patterns;
  bool has_empty = false;
  for (const std::string_view literal : literals) {
    patterns.push_back(spelling.Parse(literal));
    has_empty |= literal.empty();
  }
  Requirement requirement;
  if (!has_empty && patterns.size() <= kMostSpelledFactors) {
    std::vector<Requirement> choices;
    choices.reserve(patterns.size());
    for (const std::u32string& pattern : patterns) {
      choices.push_back(RequirementOfSpellings(pattern, spelling));
    }
    requirement = JoinSpelled(Requirement::Kind::kAny, std::move(choices));
  }
  auto set = std::make_shared<const SpelledSet>(patterns, spelling);
  return Program{
      [set, has_empty, options] {
        return std::make_unique<SpelledEngine>(*set, has_empty, options);
      },
      std::move(requirement), SpelledSet::CostPerByte(patterns.size())};
}

}  // namespace tally
