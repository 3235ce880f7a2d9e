#include "lib/search/pattern/perl_engine.h"

#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "lib/search/pattern/analysis.h"
#include "lib/search/pattern/approximate_perl.h"
#include "lib/search/pattern/pcre.h"

namespace tally {
namespace {

// Each is compiled and tried separately.
constexpr size_t kMaxPerlPatterns = 10'000;
constexpr double kPcreCostPerByte = 4;  // For each pattern.

size_t LengthThrough(std::string_view text, std::string_view closer,
                     size_t from) {
  const size_t at = text.find(closer, from);
  return at == std::string_view::npos ? text.size() : at + closer.size();
}

// The length of the escape, quotation or single byte that `text` starts with.
size_t EscapeLength(std::string_view text) {
  if (text.starts_with("\\Q")) return LengthThrough(text, "\\E", 2);
  const size_t length = text.starts_with("\\c") ? 3 : text[0] == '\\' ? 2 : 1;
  return std::min(length, text.size());
}

// The same, with a class or a comment as one token too.
size_t TokenLength(std::string_view text) {
  if (text.starts_with("(?#")) return LengthThrough(text, ")", 3);
  if (!text.starts_with('[')) return EscapeLength(text);
  size_t length = text.starts_with("[^") ? 2 : 1;
  if (text.substr(length).starts_with(']')) ++length;
  while (length < text.size() && text[length] != ']') {
    const std::string_view rest = text.substr(length);
    const size_t name_end =
        rest.starts_with("[:")
            ? rest.find_first_not_of("^abcdefghijklmnopqrstuvwxyz", 2)
            : rest.size();
    const bool named =
        name_end < rest.size() && rest.substr(name_end).starts_with(":]");
    length += named ? name_end + 2 : EscapeLength(rest);
  }
  return std::min(length + 1, text.size());
}

// `pattern` for a line that ends in CR LF.
std::string WithEndsBeforeCr(std::string_view pattern) {
  std::string changed;
  while (!pattern.empty()) {
    const std::string_view token = pattern.substr(0, TokenLength(pattern));
    changed += token == "$" || token == "\\Z" ? "(?=\\r?$)" : token;
    pattern.remove_prefix(token.size());
  }
  return changed;
}

// Puts `before` and `after` round a pattern, which may begin with settings such
// as (*UCP) that must come first, and may end inside a quotation.
std::string Surround(std::string_view before, std::string_view pattern,
                     std::string_view after) {
  size_t settings = 0;
  for (const char* name : {"(*UCP)", "(*UTF)", "(*UTF8)", "(*UCP)"}) {
    if (pattern.substr(settings).starts_with(name)) {
      settings += std::string_view(name).size();
    }
  }
  std::string whole(pattern.substr(0, settings));
  whole.append(before).append("(?:").append(pattern.substr(settings));
  return whole.append("\\E)").append(after);
}

// Whether a token is a class that may be negated, and to whose end a member can
// be added: one would make a range after `-`, and `]` may be a member after
// `^`. PCRE2 may skip blanks, \Q and \E there.
bool IsExtensibleNegation(std::string_view token) {
  if (!token.starts_with('[') || !token.ends_with(']')) return false;
  token.remove_suffix(1);
  const char last = token[token.find_last_not_of(" \t\\QE")];
  return token.find('^') != std::string_view::npos && last != '-' &&
         last != '^';
}

// `pattern` with the same meaning, but without two things that PCRE2 10.42
// compiles to wrong machine code for text that may be invalid:
// - Outside a class, \D, \S and \W match no character beyond ASCII.
// - Ignoring case, the negation of one letter with three cases, such as [^k],
//   matches a stray byte and what follows, even past the end of the text.
//   A second member avoids that, and no line holds a newline.
std::string WithoutJitFaults(std::string_view pattern) {
  std::string changed;
  while (!pattern.empty()) {
    const std::string_view token = pattern.substr(0, TokenLength(pattern));
    if (token == "\\D" || token == "\\S" || token == "\\W") {
      changed.append("[").append(token).append("]");
    } else if (IsExtensibleNegation(token)) {
      changed.append(token.substr(0, token.size() - 1)).append("\\n]");
    } else {
      changed += token;
    }
    pattern.remove_prefix(token.size());
  }
  return changed;
}

// \p{Xuc} has the fault of [^k]. PCRE2 reads a property's name loosely.
bool MayNameXuc(std::string_view pattern) {
  const std::string plain = absl::StrReplaceAll(
      absl::AsciiStrToLower(std::string(pattern)),
      {{" ", ""}, {"\t", ""}, {"-", ""}, {"_", ""}, {"^", ""}});
  return absl::StrContains(plain, "\\p{xuc}");
}

// To machine code if that will be right, and otherwise for the interpreter.
absl::StatusOr<PcreCode> CompileForLines(const std::string& pattern,
                                         uint32_t flags) {
  if (!MayNameXuc(pattern)) {
    // Classes take more room, so this alone may be too large.
    absl::StatusOr<PcreCode> code =
        PcreCode::Compile(WithoutJitFaults(pattern), flags);
    if (code.ok()) return code;
  }
  return PcreCode::Compile("(*NO_JIT)" + pattern, flags);
}

struct PerlPattern {
  PcreCode code;
  std::optional<PcreCode> crlf_code;  // If it differs.
};

absl::StatusOr<PerlPattern> CompilePerlPattern(std::string_view pattern,
                                               const PatternOptions& options) {
  // PCRE2 would try a leading `.*` only at the start of a line, though a byte
  // that is not UTF-8 stops it there and lets a match begin later.
  const uint32_t flags = PCRE2_UTF | PCRE2_MATCH_INVALID_UTF |
                         PCRE2_NO_DOTSTAR_ANCHOR | PCRE2_DOLLAR_ENDONLY |
                         (options.ignore_case ? PCRE2_CASELESS : 0);
  std::string whole(pattern);
  // Checked as it was written, since a pattern such as `a)(b` is well formed
  // once surrounded.
  RETURN_IF_ERROR(PcreCode::Compile("(*NO_JIT)" + whole, flags).status());
  if (options.whole_lines || options.whole_words) {
    whole = options.whole_lines ? Surround("^", pattern, "$")
                                : Surround("(?<!\\w)", pattern, "(?!\\w)");
  }
  ASSIGN_OR_RETURN(PcreCode code, CompileForLines(whole, flags));
  PerlPattern compiled = {std::move(code)};
  if (const std::string changed = WithEndsBeforeCr(whole);
      options.crlf && changed != whole) {
    ASSIGN_OR_RETURN(compiled.crlf_code, CompileForLines(changed, flags));
  }
  return compiled;
}

class PerlEngine final : public Engine {
 public:
  explicit PerlEngine(const std::vector<PerlPattern>& patterns)
      : patterns_(patterns) {}

  size_t FindCandidate(std::string_view /*lines*/) override { return 0; }

  absl::StatusOr<bool> Confirm(const Line& line) override {
    for (const PerlPattern& pattern : patterns_) {
      ASSIGN_OR_RETURN(const std::optional<Span> match, Find(pattern, line, 0));
      if (match) return true;
    }
    return false;
  }

  absl::Status FindMatches(const Line& line, EmptyMatches empty,
                           std::vector<Span>& matches) override {
    return CollectMatches(
        line.text, patterns_.size(),
        [&](size_t pattern, size_t from) {
          return Find(patterns_[pattern], line, from);
        },
        empty, matches);
  }

 private:
  absl::StatusOr<std::optional<Span>> Find(const PerlPattern& pattern,
                                           const Line& line, size_t from) {
    return runner_.Find(
        line.crlf && pattern.crlf_code ? *pattern.crlf_code : pattern.code,
        line.text, from);
  }

  const std::vector<PerlPattern>& patterns_;
  PcreRunner runner_;
};

}  // namespace

absl::StatusOr<Program> CompilePerl(std::span<const std::string_view> patterns,
                                    const PatternOptions& options) {
  if (patterns.size() > kMaxPerlPatterns) {
    return absl::InvalidArgumentError("-P takes at most 10,000 patterns");
  }
  auto compiled = std::make_shared<std::vector<PerlPattern>>();
  std::vector<Expr> approximations;
  uint64_t bytes = 0;
  for (const std::string_view pattern : patterns) {
    if ((bytes += pattern.size()) > kMaxExprWeight) return TooBig();
    ASSIGN_OR_RETURN(PerlPattern one, CompilePerlPattern(pattern, options));
    compiled->push_back(std::move(one));
    approximations.push_back(ApproximatePerl(pattern, options.ignore_case));
  }
  return Program{[compiled] { return std::make_unique<PerlEngine>(*compiled); },
                 RequirementOf(approximations, PatternOptions()),
                 kPcreCostPerByte * static_cast<double>(patterns.size())};
}

}  // namespace tally
