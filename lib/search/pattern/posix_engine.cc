#include "lib/search/pattern/posix_engine.h"

#include <re2/re2.h>

#include <utility>

#include "absl/container/node_hash_map.h"
#include "lib/search/pattern/analysis.h"
#include "lib/search/pattern/backtracker.h"
#include "lib/search/pattern/keyed_patterns.h"
#include "lib/search/pattern/nfa.h"
#include "lib/search/pattern/translate.h"
#include "lib/support/base/chars.h"

namespace tally {
namespace {

// Nanoseconds a byte, measured on C headers.
constexpr double kRe2CostPerByte = 3;
constexpr double kKeyedCostPerByte = 15;
constexpr double kBacktrackerCostPerByte = 100;  // For each pattern.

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
  PatternOptions options;
  KeyedPatterns keyed;
  // Of the other patterns: each that has back-references, then the rest as one.
  Expr choice = {.kind = Expr::Kind::kChoice};
  std::vector<Backtracker> backtrackers;  // For the first parts of `choice`.
  Re2Translation translation;             // Of `choice`.
};

class PosixEngine final : public Engine {
 public:
  explicit PosixEngine(const PosixProgram& program)
      : program_(program), re2_(program.translation.regexp, Re2Options()) {
    if (!program.backtrackers.empty()) runner_.emplace();
  }

  size_t FindCandidate(std::string_view lines) override {
    if (has_keys()) return 0;
    // Asked about one line, RE2 stops at the first match and need not go back
    // for its start. That repays the calls while matches come close together.
    size_t begin = 0;
    for (; lines_missed_ < kLinesAskedSingly; ++lines_missed_) {
      const size_t end = lines.find('\n', begin);
      if (FindCandidateWithRe2(lines.substr(begin, end - begin)) == 0) {
        lines_missed_ = 0;
        return begin;
      }
      if (end == std::string_view::npos) return end;
      begin = end + 1;
    }
    const size_t found = FindCandidateWithRe2(lines.substr(begin));
    if (found == std::string_view::npos) return found;
    lines_missed_ = 0;
    return begin + found;
  }

  absl::StatusOr<bool> Confirm(const Line& line) override {
    const bool passed_re2 = !has_keys() || FindCandidateWithRe2(line.text) !=
                                               std::string_view::npos;
    if (passed_re2 && IsExact(program_.translation.for_lines, line) &&
        (line.crlf || !MayMatchCr(line))) {
      return true;
    }
    const Line folded = Fold(line);
    ListCandidates(folded, passed_re2);
    for (const uint32_t pattern : candidates_) {
      ASSIGN_OR_RETURN(const std::optional<Span> match,
                       FindExactly(pattern, folded, 0, Nfa::Want::kAnyMatch));
      if (match) return true;
    }
    return false;
  }

  absl::Status FindMatches(const Line& line, EmptyMatches empty,
                           std::vector<Span>& matches) override {
    if (!has_keys() && IsExact(program_.translation.for_spans, line) &&
        !MayMatchCr(line)) {
      return CollectMatches(
          line.text, 1,
          [&](size_t, size_t from) { return FindWithRe2(line.text, from); },
          empty, matches);
    }
    const Line folded = Fold(line);
    ListCandidates(folded, /*with_choice=*/true);
    RETURN_IF_ERROR(CollectMatches(
        folded.text, candidates_.size(),
        [&](size_t candidate, size_t from) {
          return FindExactly(candidates_[candidate], folded, from,
                             Nfa::Want::kLeftmostLongest);
        },
        empty, matches));
    if (folds()) MapFromUpperCase(line.text, folded.text, empty, matches);
    return absl::OkStatus();
  }

 private:
  static constexpr uint32_t kLinesAskedSingly = 16;

  static RE2::Options Re2Options() {
    RE2::Options options;
    options.set_encoding(RE2::Options::EncodingLatin1);
    options.set_longest_match(true);
    options.set_log_errors(false);
    options.set_max_mem(kRe2Memory);
    return options;
  }

  bool has_keys() const { return !program_.keyed.patterns().empty(); }

  bool IsExact(Exactness exactness, const Line& line) const {
    return re2_.ok() &&
           (exactness == Exactness::kAlways ||
            (exactness == Exactness::kOnAscii && IsAscii(line.text)));
  }

  bool MayMatchCr(const Line& line) const {
    return program_.translation.may_match_cr && line.text.ends_with('\r');
  }

  size_t FindCandidateWithRe2(std::string_view lines) const {
    if (program_.choice.parts.empty()) return std::string_view::npos;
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

  std::optional<Span> FindWithRe2(std::string_view text, size_t from) const {
    re2::StringPiece match;
    if (!re2_.Match({text.data(), text.size()}, from, text.size(),
                    RE2::UNANCHORED, &match, 1)) {
      return std::nullopt;
    }
    const size_t begin = match.data() - text.data();
    return Span{begin, begin + match.size()};
  }

  // Keys and back-references ignore case by comparing capitals.
  bool folds() const {
    return program_.options.ignore_case &&
           (has_keys() || !program_.backtrackers.empty());
  }

  Line Fold(const Line& line) {
    if (!folds()) return line;
    ToUpperCase(line.text, upper_);
    return {upper_, line.crlf};
  }

  // Patterns are numbered with the keyed first, then the parts of the choice.
  void ListCandidates(const Line& line, bool with_choice) {
    candidates_.clear();
    program_.keyed.FindCandidates(line.text, candidates_);
    for (size_t i = 0; with_choice && i < program_.choice.parts.size(); ++i) {
      candidates_.push_back(program_.keyed.patterns().size() + i);
    }
  }

  absl::StatusOr<std::optional<Span>> FindExactly(uint32_t pattern,
                                                  const Line& line, size_t from,
                                                  Nfa::Want want) {
    const std::vector<Expr>& keyed = program_.keyed.patterns();
    const bool has_key = pattern < keyed.size();
    const size_t part = pattern - keyed.size();
    if (!has_key && part < program_.backtrackers.size()) {
      return program_.backtrackers[part].Find(line, from, want, *runner_);
    }
    const Expr& expr = has_key ? keyed[pattern] : program_.choice.parts[part];
    Nfa& nfa = nfas_.try_emplace(pattern, expr, program_.options.ignore_case)
                   .first->second;
    return nfa.Find(line, from, want);
  }

  const PosixProgram& program_;
  const RE2 re2_;
  absl::node_hash_map<uint32_t, Nfa> nfas_;  // Each is made when first needed.
  std::optional<PcreRunner> runner_;
  std::vector<uint32_t> candidates_;
  std::string upper_;
  uint32_t lines_missed_ = 0;  // Since the last match.
};

// Fills in the program's choice, and what is compiled from it.
absl::Status CompileUnkeyed(std::vector<Expr> patterns, PosixProgram& program) {
  const PatternOptions& options = program.options;
  std::vector<Expr>& parts = program.choice.parts;
  std::vector<Expr> regular;
  for (Expr& pattern : patterns) {
    (pattern.HasBackReference() ? parts : regular)
        .push_back(std::move(pattern));
  }
  const size_t irregular = parts.size();
  if (!regular.empty()) parts.push_back(Expr::Choice(std::move(regular)));
  for (Expr& part : parts) part = Enclose(std::move(part), options);
  if (program.choice.Weight() > kMaxExprWeight) return TooBig();
  for (size_t i = 0; i < irregular; ++i) {
    ASSIGN_OR_RETURN(Backtracker backtracker,
                     Backtracker::Compile(parts[i], options.ignore_case));
    program.backtrackers.push_back(std::move(backtracker));
  }
  program.translation =
      TranslateForRe2(program.choice, options.ignore_case, options.crlf);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Program> CompilePosix(std::vector<Expr> patterns,
                                     const PatternOptions& options) {
  Requirement requirement = RequirementOf(patterns, options);
  auto program = std::make_shared<PosixProgram>(
      PosixProgram{options, KeyedPatterns(patterns, options.ignore_case)});
  for (Expr& pattern : program->keyed.patterns()) {
    pattern = Enclose(std::move(pattern), options);
  }
  RETURN_IF_ERROR(CompileUnkeyed(std::move(patterns), *program));
  const double cost = (program->keyed.patterns().empty() ? kRe2CostPerByte
                                                         : kKeyedCostPerByte) +
                      kBacktrackerCostPerByte *
                          static_cast<double>(program->backtrackers.size());
  return Program{[program] { return std::make_unique<PosixEngine>(*program); },
                 std::move(requirement), cost};
}

}  // namespace tally
