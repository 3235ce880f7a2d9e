#include "lib/pattern/posix_engine.h"

#include <re2/re2.h>

#include <utility>

#include "lib/pattern/analysis.h"
#include "lib/pattern/backtracker.h"
#include "lib/pattern/chars.h"
#include "lib/pattern/nfa.h"
#include "lib/pattern/spell.h"

namespace tally {
namespace {

// For each thread. RE2 takes it only as its automaton grows.
constexpr int64_t kRe2Memory = 96 << 20;

// Adds what -x or -w asks for.
Expr Enclose(Expr expr, const PatternOptions& options) {
  if (!options.whole_lines && !options.whole_words) return expr;
  const bool lines = options.whole_lines;
  std::vector<Expr> parts;
  parts.push_back(
      Expr::Assert(lines ? Assertion::kLineStart : Assertion::kNoWordBefore));
  parts.push_back(std::move(expr));
  parts.push_back(
      Expr::Assert(lines ? Assertion::kLineEnd : Assertion::kNoWordAfter));
  return Expr::Sequence(std::move(parts));
}

// What all threads share.
struct PosixProgram {
  bool ignore_case = false;
  // A choice of each pattern with back-references, then of all others as one.
  Expr all;
  Re2Spelling spelling;
  std::vector<Backtracker> backtrackers;
};

class PosixEngine final : public Engine {
 public:
  explicit PosixEngine(const PosixProgram& program)
      : program_(program), re2_(program.spelling.regexp, Re2Options()) {
    if (!program.backtrackers.empty()) runner_.emplace();
  }

  size_t Screen(std::string_view lines) override {
    if (!re2_.ok()) return 0;  // It was too large.
    // Finding where a match lies costs a second pass.
    if (lines.find('\n') == std::string_view::npos) {
      const bool found = re2_.Match({lines.data(), lines.size()}, 0,
                                    lines.size(), RE2::UNANCHORED, nullptr, 0);
      return found ? 0 : std::string_view::npos;
    }
    const std::optional<Span> match = FindWithRe2(lines, 0);
    return match ? match->begin : std::string_view::npos;
  }

  absl::StatusOr<bool> Confirm(const Line& line) override {
    if (Trusts(program_.spelling.selects, line) &&
        (line.crlf || !MayTakeCr(line))) {
      return true;
    }
    const Line folded = Fold(line);
    for (size_t pattern = 0; pattern < pattern_count(); ++pattern) {
      ASSIGN_OR_RETURN(const std::optional<Span> match,
                       FindExactly(pattern, folded, 0, Nfa::Want::kAnyMatch));
      if (match) return true;
    }
    return false;
  }

  absl::Status FindMatches(const Line& line,
                           std::vector<Span>& matches) override {
    if (Trusts(program_.spelling.locates, line) && !MayTakeCr(line)) {
      return CollectMatches(
          line.text, 1,
          [&](size_t, size_t from) { return FindWithRe2(line.text, from); },
          matches);
    }
    const Line folded = Fold(line);
    RETURN_IF_ERROR(CollectMatches(
        folded.text, pattern_count(),
        [&](size_t pattern, size_t from) {
          return FindExactly(pattern, folded, from,
                             Nfa::Want::kLeftmostLongest);
        },
        matches));
    if (folds()) Uncapitalize(line.text, folded.text, matches);
    return absl::OkStatus();
  }

 private:
  static RE2::Options Re2Options() {
    RE2::Options options;
    options.set_encoding(RE2::Options::EncodingLatin1);
    options.set_longest_match(true);
    options.set_log_errors(false);
    options.set_max_mem(kRe2Memory);
    return options;
  }

  bool Trusts(Faithful faithful, const Line& line) const {
    return re2_.ok() &&
           (faithful == Faithful::kAlways ||
            (faithful == Faithful::kOnAscii && IsAscii(line.text)));
  }

  bool MayTakeCr(const Line& line) const {
    return program_.spelling.takes_cr && line.text.ends_with('\r');
  }

  std::optional<Span> FindWithRe2(std::string_view text, size_t from) const {
    re2::StringPiece match;
    if (!re2_.Match({text.data(), text.size()}, from, text.size(),
                    RE2::UNANCHORED, &match, 1)) {
      return std::nullopt;
    }
    const size_t begin = match.data() - text.data();
    return Span{begin, begin + match.size()};
  }

  // A back-reference ignores case by comparing capitals.
  bool folds() const {
    return program_.ignore_case && !program_.backtrackers.empty();
  }

  Line Fold(const Line& line) {
    if (!folds()) return line;
    Capitalize(line.text, capitals_);
    return {capitals_, line.crlf};
  }

  size_t pattern_count() const { return program_.all.parts.size(); }

  absl::StatusOr<std::optional<Span>> FindExactly(size_t pattern,
                                                  const Line& line, size_t from,
                                                  Nfa::Want want) {
    if (pattern < program_.backtrackers.size()) {
      return program_.backtrackers[pattern].Find(line, from, want, *runner_);
    }
    if (!nfa_) nfa_.emplace(program_.all.parts.back(), program_.ignore_case);
    return nfa_->Find(line, from, want);
  }

  const PosixProgram& program_;
  const RE2 re2_;
  std::optional<Nfa> nfa_;
  std::optional<PcreRunner> runner_;
  std::string capitals_;
};

}  // namespace

absl::StatusOr<Program> CompilePosix(std::vector<Expr> patterns,
                                     const PatternOptions& options) {
  std::vector<Expr> parts;
  std::vector<Expr> regular;
  for (Expr& pattern : patterns) {
    if (pattern.HasBackReference()) {
      parts.push_back(Enclose(std::move(pattern), options));
    } else {
      regular.push_back(std::move(pattern));
    }
  }
  const size_t irregular = parts.size();
  if (!regular.empty()) {
    parts.push_back(Enclose(Expr::Choice(std::move(regular)), options));
  }

  auto program = std::make_shared<PosixProgram>();
  program->ignore_case = options.ignore_case;
  program->all = {.kind = Expr::Kind::kChoice, .parts = std::move(parts)};
  for (size_t i = 0; i < irregular; ++i) {
    ASSIGN_OR_RETURN(
        Backtracker backtracker,
        Backtracker::Compile(program->all.parts[i], options.ignore_case));
    program->backtrackers.push_back(std::move(backtracker));
  }
  program->spelling =
      SpellForRe2(program->all, options.ignore_case, options.crlf);
  return Program{[program] { return std::make_unique<PosixEngine>(*program); },
                 RequirementOf(program->all, options.ignore_case)};
}

}  // namespace tally
