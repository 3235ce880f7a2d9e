#include "lib/search/pattern/backtracker.h"

#include <charconv>
#include <utility>

#include "lib/search/pattern/translate.h"
#include "lib/support/base/chars.h"

namespace tally {
namespace {

// PCRE2 stops at the first match that it finds, and POSIX wants the longest. So
// a last callout notes each match and rejects it, until the start moves on.
struct Backtracking {
  static constexpr int kGoOn = 0;
  static constexpr int kBacktrack = 1;
  static constexpr int kStop = PCRE2_ERROR_NOMATCH;

  static int OnCallout(pcre2_callout_block* block, void* data) {
    auto& self = *static_cast<Backtracking*>(data);
    const Span span = {block->start_match, block->current_position};
    if (self.best && span.begin > self.best->begin) return kStop;
    if (block->callout_string == nullptr) return self.OnMatch(span);
    const auto* digits = reinterpret_cast<const char*>(block->callout_string);
    size_t index = 0;
    std::from_chars(digits, digits + block->callout_string_length, index);
    return self.Passes(*self.checks[index], span.end) ? kGoOn : kBacktrack;
  }

  int OnMatch(Span span) {
    if (!best || span.end > best->end) best = span;
    const bool enough =
        want == Nfa::Want::kAnyMatch || span.end == line.text.size();
    return enough ? kStop : kBacktrack;
  }

  bool Passes(const Expr& check, size_t at) const {
    if (check.kind == Expr::Kind::kAssertion) {
      return line.Holds(check.assertion, at);
    }
    return at < line.text.size() &&
           check.set.Contains(FirstChar(line.text.substr(at)).value);
  }

  const std::vector<const Expr*>& checks;
  const Line& line;
  Nfa::Want want;
  std::optional<Span> best;
};

}  // namespace

absl::StatusOr<Backtracker> Backtracker::Compile(const Expr& expr,
                                                 bool ignore_case) {
  PcreTranslation translation = TranslateForPcre(expr, ignore_case);
  // A repeat must give back what it took when a callout rejects a match.
  absl::StatusOr<PcreCode> code =
      PcreCode::Compile(translation.regexp + "(?C1)", PCRE2_NO_AUTO_POSSESS);
  if (!code.ok()) return TooBig();
  return Backtracker(*std::move(code), std::move(translation.checks));
}

absl::StatusOr<std::optional<Span>> Backtracker::Find(
    const Line& line, size_t from, Nfa::Want want, PcreRunner& runner) const {
  Backtracking search = {checks_, line, want};
  runner.SetCallout(Backtracking::OnCallout, &search);
  RETURN_IF_ERROR(runner.Find(code_, line.text, from).status());
  return search.best;
}

}  // namespace tally
