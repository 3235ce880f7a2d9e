#include "lib/search/pattern/parse_posix.h"

#include <algorithm>
#include <bitset>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "lib/search/pattern/bracket.h"
#include "lib/support/base/chars.h"

namespace tally {
namespace {

constexpr uint32_t kMaxIntervalCount = 32767;

struct Interval {
  uint32_t min = 0;
  uint32_t max = Expr::kUnbounded;
};

absl::Status BadInterval() {
  return absl::InvalidArgumentError("Invalid content of \\{\\}");
}

// Saturates just above the largest count that is allowed.
uint32_t ParseCount(std::string_view digits) {
  uint32_t count = 0;
  for (const char digit : digits) {
    count = std::min(count * 10 + (digit - '0'), kMaxIntervalCount + 1);
  }
  return count;
}

// `inside` is digits and commas.
absl::StatusOr<Interval> ParseCounts(std::string_view inside) {
  if (inside.empty() || std::ranges::count(inside, ',') > 1) {
    return BadInterval();
  }
  const size_t comma = inside.find(',');
  Interval interval = {.min = ParseCount(inside.substr(0, comma))};
  if (comma == std::string_view::npos) {
    interval.max = interval.min;
  } else if (comma + 1 < inside.size()) {
    interval.max = ParseCount(inside.substr(comma + 1));
  }
  if (interval.min > interval.max) return BadInterval();
  const bool open = interval.max == Expr::kUnbounded;
  if ((open ? interval.min : interval.max) > kMaxIntervalCount) return TooBig();
  return interval;
}

std::optional<Assertion> EscapedAssertion(char c) {
  switch (c) {
    case '`':
      return Assertion::kLineStart;
    case '\'':
      return Assertion::kLineEnd;
    case '<':
      return Assertion::kWordStart;
    case '>':
      return Assertion::kWordEnd;
    case 'b':
      return Assertion::kWordEdge;
    case 'B':
      return Assertion::kNotWordEdge;
    default:
      return std::nullopt;
  }
}

std::optional<CharSet> EscapedClass(char c) {
  CharSet set;
  if (c == 'w' || c == 'W') {
    set.Add(CharClass::kAlnum);
    set.Add('_', '_');
  } else if (c == 's' || c == 'S') {
    set.Add(CharClass::kSpace);
  } else {
    return std::nullopt;
  }
  if (absl::ascii_isupper(c)) set.Negate();
  return set;
}

class PosixParser {
 public:
  PosixParser(std::string_view pattern, const PatternOptions& options,
              std::vector<std::string>& warnings)
      : rest_(pattern),
        extended_(options.syntax == Syntax::kExtended),
        ignore_case_(options.ignore_case),
        warnings_(warnings) {}

  absl::StatusOr<Expr> ParseChoice() {
    // A branch cannot refer to the groups of another.
    const Groups before = closed_groups_;
    Groups after;
    std::vector<Expr> branches;
    do {
      closed_groups_ = before;
      ASSIGN_OR_RETURN(Expr branch, ParseBranch());
      branches.push_back(std::move(branch));
      after |= closed_groups_;
    } while (TakeOperator('|'));
    closed_groups_ = after;
    return Expr::Choice(std::move(branches));
  }

 private:
  using Groups = std::bitset<10>;

  // Basic syntax writes | ( ) { } + and ? with a backslash.
  bool IsOperator(std::string_view text, char c) const {
    const char escaped[] = {'\\', c};
    return extended_ ? text.starts_with(c)
                     : text.starts_with(std::string_view(escaped, 2));
  }
  size_t operator_length() const { return extended_ ? 1 : 2; }

  bool TakeOperator(char c) {
    if (!IsOperator(rest_, c)) return false;
    rest_.remove_prefix(operator_length());
    return true;
  }

  bool Take(char c) {
    if (!rest_.starts_with(c)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  bool AtBranchEnd() const {
    return rest_.empty() || IsOperator(rest_, '|') ||
           (open_groups_ > 0 && IsOperator(rest_, ')'));
  }

  absl::StatusOr<Expr> ParseBranch() {
    std::vector<Expr> parts;
    bool only_assertions = true;
    do {
      if (++parts_seen_ > kMaxExprWeight) return TooBig();
      if (AtBranchEnd()) break;
      ASSIGN_OR_RETURN(const bool repeated,
                       ParseRepetition(parts, only_assertions));
      if (!repeated) {
        ASSIGN_OR_RETURN(Expr atom, ParseAtom(/*first=*/parts.empty()));
        only_assertions &= atom.kind == Expr::Kind::kAssertion;
        parts.push_back(std::move(atom));
      }
    } while (parts.back().depth <= kMaxExprDepth);
    if (!parts.empty() && parts.back().depth > kMaxExprDepth) return TooBig();
    return Expr::Sequence(std::move(parts));
  }

  // Applies the operator that comes next, if it is one, to the last part.
  absl::StatusOr<bool> ParseRepetition(std::vector<Expr>& parts,
                                       bool at_start) {
    const bool after_assertion =
        !parts.empty() && parts.back().kind == Expr::Kind::kAssertion;
    // With nothing to repeat, basic syntax takes an operator literally.
    if (!extended_ && (parts.empty() || after_assertion)) return false;
    const std::string_view translation = rest_;
    ASSIGN_OR_RETURN(const std::optional<Interval> interval, ParseInterval());
    if (!interval) return false;
    if (at_start) {
      warnings_.push_back(std::string(translation[0] == '{'
                                          ? "{...}"
                                          : translation.substr(0, 1)) +
                          " at start of expression");
    }
    if (parts.empty()) parts.push_back(Expr::Literal(""));
    if (after_assertion && parts.back().assertion != Assertion::kLineStart &&
        parts.back().assertion != Assertion::kLineEnd) {
      return true;  // grep ignores it.
    }
    parts.back() =
        Expr::Repeat(std::move(parts.back()), interval->min, interval->max);
    return true;
  }

  absl::StatusOr<std::optional<Interval>> ParseInterval() {
    if (Take('*')) return Interval{};
    if (TakeOperator('+')) return Interval{.min = 1};
    if (TakeOperator('?')) return Interval{.max = 1};
    if (!IsOperator(rest_, '{')) return std::nullopt;

    const std::string_view body = rest_.substr(operator_length());
    const std::string_view inside =
        body.substr(0, body.find_first_not_of("0123456789,"));
    const std::string_view after = body.substr(inside.size());
    if (IsOperator(after, '}')) {
      rest_ = after.substr(operator_length());
      ASSIGN_OR_RETURN(const Interval interval, ParseCounts(inside));
      return interval;
    }
    if (std::ranges::count(inside, ',') > 1) return BadInterval();
    if (extended_) return std::nullopt;  // The brace stands for itself.
    if (after.find("\\}") != std::string_view::npos ||
        after.find(',') != std::string_view::npos) {
      return BadInterval();
    }
    return absl::InvalidArgumentError("Unmatched \\{");
  }

  absl::StatusOr<Expr> ParseAtom(bool first) {
    if (TakeOperator('(')) return ParseGroup();
    if (!extended_ && IsOperator(rest_, ')')) {
      return absl::InvalidArgumentError("Unmatched ) or \\)");
    }
    if (Take('\\')) return ParseEscape();
    if (Take('.')) return Expr::Set(CharSet::Anything());
    if (Take('[')) {
      ASSIGN_OR_RETURN(CharSet set, ParseBracket(rest_, ignore_case_));
      return Expr::Set(std::move(set));
    }
    if ((extended_ || first) && Take('^')) {
      return Expr::Assert(Assertion::kLineStart);
    }
    if (Take('$')) {
      return extended_ || AtBranchEnd() ? Expr::Assert(Assertion::kLineEnd)
                                        : Expr::Literal("$");
    }
    return ParseChar();
  }

  absl::StatusOr<Expr> ParseGroup() {
    if (++open_groups_ > kMaxExprDepth) return TooBig();
    const uint32_t group = ++groups_seen_;
    ASSIGN_OR_RETURN(Expr inside, ParseChoice());
    if (!TakeOperator(')')) {
      return absl::InvalidArgumentError("Unmatched ( or \\(");
    }
    --open_groups_;
    if (group < closed_groups_.size()) closed_groups_.set(group);
    return Expr::Capture(std::move(inside), group);
  }

  absl::StatusOr<Expr> ParseEscape() {
    if (rest_.empty()) return absl::InvalidArgumentError("Trailing backslash");
    const char c = rest_[0];
    Expr literal = ParseChar();
    if (c >= '1' && c <= '9') {
      if (!closed_groups_[c - '0']) {
        return absl::InvalidArgumentError("Invalid back reference");
      }
      return Expr::BackReference(c - '0');
    }
    if (const auto assertion = EscapedAssertion(c)) {
      return Expr::Assert(*assertion);
    }
    if (auto set = EscapedClass(c)) return Expr::Set(*std::move(set));
    return literal;
  }

  Expr ParseChar() {
    const std::string_view bytes = rest_.substr(0, FirstChar(rest_).length);
    rest_.remove_prefix(bytes.size());
    return Expr::Literal(std::string(bytes));
  }

  std::string_view rest_;
  const bool extended_;
  const bool ignore_case_;
  std::vector<std::string>& warnings_;
  uint64_t parts_seen_ = 0;
  uint32_t groups_seen_ = 0;
  int open_groups_ = 0;
  Groups closed_groups_;
};

}  // namespace

absl::StatusOr<Expr> ParsePosix(std::string_view pattern,
                                const PatternOptions& options,
                                std::vector<std::string>& warnings) {
  return PosixParser(pattern, options, warnings).ParseChoice();
}

}  // namespace tally
