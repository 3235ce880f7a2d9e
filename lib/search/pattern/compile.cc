#include "lib/search/pattern/compile.h"

#include <algorithm>
#include <string_view>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_format.h"
#include "lib/search/pattern/expr.h"
#include "lib/search/pattern/literal_engine.h"
#include "lib/search/pattern/parse_posix.h"
#include "lib/search/pattern/perl_engine.h"
#include "lib/search/pattern/posix_engine.h"
#include "lib/search/pattern/spelled_engine.h"
#include "lib/search/pattern/unicode.h"
#include "lib/support/base/utf8.h"

namespace tally {
namespace {

// For all the patterns of a search, unless all are literals.
constexpr uint64_t kMaxTotalWeight = 4 * kMaxExprWeight;

// Splits at newlines, and drops repeated patterns.
absl::StatusOr<std::vector<std::string_view>> SplitPatterns(
    std::span<const std::string> patterns) {
  size_t bytes = 0;
  for (const std::string& pattern : patterns) bytes += pattern.size();
  if (bytes > kMaxPatternBytes) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "the patterns are larger than %d MiB", kMaxPatternBytes >> 20));
  }
  std::vector<std::string_view> lines;
  absl::flat_hash_set<std::string_view> seen;
  for (std::string_view rest : patterns) {
    for (size_t end = 0; end != std::string_view::npos;) {
      end = rest.find('\n');
      const std::string_view line = rest.substr(0, end);
      if (seen.insert(line).second) lines.push_back(line);
      rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    }
  }
  return lines;
}

// Separates the literals among POSIX patterns from the regular expressions.
class PatternPartition {
 public:
  PatternPartition(const PatternOptions& options,
                   std::vector<std::string>& warnings)
      : options_(options), warnings_(warnings) {}

  absl::Status Add(std::string_view pattern) {
    const char* special =
        options_.syntax == Syntax::kExtended ? "\\.[*^$(|+?{" : "\\.[*^$";
    if (options_.syntax == Syntax::kFixed ||
        pattern.find_first_of(special) == std::string_view::npos) {
      return AddBranch(Expr::Literal(std::string(pattern)));
    }
    ASSIGN_OR_RETURN(Expr expr, ParsePosix(pattern, options_, warnings_));
    if (expr.kind != Expr::Kind::kChoice || expr.HasBackReference()) {
      return AddBranch(std::move(expr));
    }
    for (Expr& branch : expr.parts) {
      RETURN_IF_ERROR(AddBranch(std::move(branch)));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<Program> Compile() && {
    // A search for plain bytes does without the locale.
    if (!others_.empty() || options_.ignore_case || options_.whole_words) {
      RETURN_IF_ERROR(LoadUnicode());
    }
    if (others_.empty()) return CompileLiterals(std::move(literals_), options_);
    for (std::string& literal : literals_) {
      RETURN_IF_ERROR(AddOther(Expr::Literal(std::move(literal))));
    }
    return CompilePosix(std::move(others_), options_);
  }

 private:
  absl::Status AddBranch(Expr expr) {
    if (expr.kind != Expr::Kind::kLiteral ||
        (options_.ignore_case && !IsUtf8(expr.bytes))) {
      return AddOther(std::move(expr));
    }
    literals_.push_back(std::move(expr.bytes));
    return absl::OkStatus();
  }

  absl::Status AddOther(Expr expr) {
    const uint64_t weight = expr.Weight();
    weight_ += weight;
    if (weight > kMaxExprWeight || weight_ > kMaxTotalWeight) return TooBig();
    others_.push_back(std::move(expr));
    return absl::OkStatus();
  }

  const PatternOptions& options_;
  std::vector<std::string>& warnings_;
  std::vector<std::string> literals_;
  std::vector<Expr> others_;
  uint64_t weight_ = 0;  // Of `others_`.
};

}  // namespace

absl::StatusOr<Program> CompileProgram(std::span<const std::string> patterns,
                                       const PatternOptions& options,
                                       std::vector<std::string>& warnings) {
  ASSIGN_OR_RETURN(const std::vector<std::string_view> lines,
                   SplitPatterns(patterns));
  if (options.json_string) return CompileSpelled(lines, options);
  if (options.syntax == Syntax::kPerl && !lines.empty()) {
    return CompilePerl(lines, options);
  }
  PatternPartition partition(options, warnings);
  for (const std::string_view line : lines)
    RETURN_IF_ERROR(partition.Add(line));
  return std::move(partition).Compile();
}

}  // namespace tally
