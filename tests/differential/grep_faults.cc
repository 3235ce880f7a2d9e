#include "tests/differential/grep_faults.h"

#include <re2/re2.h>

#include <algorithm>

namespace tally::test {
namespace {

bool BeyondAscii(const Tree& tree) {
  return tree.alphabet != Alphabet::kAscii || tree.kind == Tree::Kind::kRaw;
}

// grep has two parsers, its own and the C library's. Which one decides depends
// on the flags, and they differ on some syntax that POSIX leaves undefined.
bool ParsersDiffer(const std::string& soup, const Features& use) {
  // For -w and -x it pastes the pattern between parentheses, which one of the
  // pattern's own may then close.
  if ((use.words || use.lines) && use.syntax != Syntax::kBasic &&
      soup.find(')') != std::string::npos) {
    return true;
  }
  // One repeats an anchor and the other skips the operator; one skips a leading
  // brace; and after a leading operator, one takes `)` for a literal.
  static const RE2 extended(R"([$^][*+?{]|(^|[(|])[*+?]*\{|[(|][*+?]+\))");
  return use.syntax == Syntax::kExtended && RE2::PartialMatch(soup, extended);
}

bool ErrsOn(const RandomPattern& pattern, const Features& use,
            const Tree& tree) {
  if (pattern.soup && use.syntax != Syntax::kFixed &&
      ParsersDiffer(pattern.text, use)) {
    return true;
  }
  if (use.syntax == Syntax::kPerl) {
    // PCRE2's machine code lets these match no character beyond ASCII.
    return pattern.negated_escape && BeyondAscii(tree);
  }
  if (use.words && pattern.may_be_empty) {
    // -w finds an empty match inside a character such as ×. It also misses one
    // where a longer match starts, though not in the C locale.
    if (BeyondAscii(tree)) return true;
    if (use.syntax != Syntax::kFixed &&
        (!pattern.text.empty() || use.patterns.size() > 1)) {
      return true;
    }
  }
  return false;
}

}  // namespace

bool GrepMayErr(const Features& use, const Tree& tree) {
  // With -w and -x together, a match takes in the newline.
  if (use.spans && use.words && use.lines) return true;
  return std::ranges::any_of(use.patterns, [&](const RandomPattern& pattern) {
    return ErrsOn(pattern, use, tree);
  });
}

}  // namespace tally::test
