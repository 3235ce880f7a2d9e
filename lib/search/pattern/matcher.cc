#include "lib/search/pattern/matcher.h"

#include <algorithm>
#include <map>
#include <mutex>
#include <utility>

#include "lib/search/pattern/compile.h"
#include "lib/search/pattern/pattern_term.h"

namespace tally {
namespace {

using PatternTerms = std::vector<std::shared_ptr<const PatternTerm>>;

// What a line holds if it matches all of `terms`, in their order.
Requirement RequirementOfAll(const PatternTerms& terms) {
  Requirement all;
  for (const auto& term : terms) {
    const Requirement& own = term->requirement();
    if (own.never()) return own;
    if (own.kind == Requirement::Kind::kAll) {
      all.parts.insert(all.parts.end(), own.parts.begin(), own.parts.end());
    } else {
      all.parts.push_back(own);
    }
  }
  return all;
}

// Whether `term` matches one line, with its first `mark` bytes or without.
absl::StatusOr<bool> TermMatches(const PatternTerm& term, std::string_view line,
                                 size_t mark) {
  ASSIGN_OR_RETURN(std::optional<Span> found, term.FindLine(line));
  if (!found && mark > 0) {
    ASSIGN_OR_RETURN(found, term.FindLine(line.substr(mark)));
  }
  return found.has_value();
}

}  // namespace

class Matcher::State {
 public:
  // Whether `line` matches, given that the terms before `first` do.
  absl::StatusOr<bool> Confirm(std::string_view line, size_t first,
                               size_t mark) const {
    for (const auto& term : std::span(terms).subspan(first)) {
      ASSIGN_OR_RETURN(const bool matches, TermMatches(*term, line, mark));
      if (!matches) return false;
    }
    for (const auto& term : forbidden) {
      ASSIGN_OR_RETURN(const bool matches, TermMatches(*term, line, mark));
      if (matches) return false;
    }
    return true;
  }

  bool is_single() const { return terms.size() == 1 && forbidden.empty(); }

  PatternTerms terms;  // The leader comes first.
  PatternTerms forbidden;
  std::shared_ptr<const PatternTerm> shown;  // The one that gives the matches.
  std::optional<Requirement> of_all;         // If there are several terms.
  std::vector<std::string> warnings;

  std::mutex mutex;  // Guards `led_by`.
  std::map<size_t, Matcher> led_by;
};

absl::StatusOr<Matcher> Matcher::Compile(
    std::span<const std::string> patterns, const PatternOptions& options,
    std::span<const std::string> required,
    std::span<const std::string> forbidden) {
  auto state = std::make_unique<State>();
  const auto add = [&](std::span<const std::string> any, PatternTerms& to) {
    ASSIGN_OR_RETURN(Program program,
                     CompileProgram(any, options, state->warnings));
    to.push_back(
        std::make_shared<PatternTerm>(std::move(program), options.crlf));
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(add(patterns, state->terms));
  for (const std::string& pattern : required) {
    RETURN_IF_ERROR(add({&pattern, 1}, state->terms));
  }
  for (const std::string& pattern : forbidden) {
    RETURN_IF_ERROR(add({&pattern, 1}, state->forbidden));
  }
  state->shown = state->terms[0];
  if (!required.empty()) state->of_all = RequirementOfAll(state->terms);
  return Matcher(std::move(state));
}

Matcher::Matcher(std::unique_ptr<State> state) : state_(std::move(state)) {}
Matcher::Matcher(Matcher&&) noexcept = default;
Matcher& Matcher::operator=(Matcher&&) noexcept = default;
Matcher::~Matcher() = default;

absl::StatusOr<std::optional<Span>> Matcher::FindLine(
    std::string_view text) const {
  const PatternTerm& leader = *state_->terms[0];
  if (state_->is_single()) return leader.FindLine(text);
  for (size_t from = 0;;) {
    ASSIGN_OR_RETURN(const std::optional<Span> found,
                     leader.FindLine(text.substr(from)));
    if (!found) return found;
    const Span line = {from + found->begin, from + found->end};
    ASSIGN_OR_RETURN(
        const bool matches,
        state_->Confirm(text.substr(line.begin, line.size()), 1, 0));
    if (matches) return line;
    from = line.end;
  }
}

absl::StatusOr<bool> Matcher::MatchesMarked(std::string_view line,
                                            size_t mark) const {
  return state_->Confirm(line, 0, mark);
}

absl::Status Matcher::FindMatches(std::string_view line,
                                  std::vector<Span>& matches,
                                  EmptyMatches empty) const {
  return state_->shown->FindMatches(line, matches, empty);
}

const Requirement& Matcher::requirement() const {
  return state_->of_all ? *state_->of_all : state_->terms[0]->requirement();
}

bool Matcher::requirement_is_exact() const {
  return term_count() == 1 && state_->terms[0]->requirement_is_exact();
}

size_t Matcher::forbidden_count() const { return state_->forbidden.size(); }

const Requirement& Matcher::ForbiddenRequirement(size_t index) const {
  return state_->forbidden[index]->requirement();
}

size_t Matcher::term_count() const { return state_->terms.size(); }

const Requirement& Matcher::TermRequirement(size_t term) const {
  return state_->terms[term]->requirement();
}

const Matcher& Matcher::LedBy(size_t term) const {
  if (term == 0) return *this;
  const std::lock_guard lock(state_->mutex);
  if (!state_->led_by.contains(term)) {
    auto led = std::make_unique<State>();
    led->terms = state_->terms;
    std::swap(led->terms[0], led->terms[term]);
    led->forbidden = state_->forbidden;
    led->shown = state_->shown;
    led->of_all = RequirementOfAll(led->terms);
    state_->led_by.emplace(term, Matcher(std::move(led)));
  }
  return state_->led_by.at(term);
}

double Matcher::CostPerByte() const { return state_->terms[0]->CostPerByte(); }

double Matcher::CostPerCandidateByte() const {
  double cost = 0;
  for (const PatternTerms* terms : {&state_->terms, &state_->forbidden}) {
    for (const auto& term : *terms) cost += term->CostPerCandidateByte();
  }
  return cost;
}

std::span<const std::string> Matcher::warnings() const {
  return state_->warnings;
}

}  // namespace tally
