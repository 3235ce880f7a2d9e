#include "tests/differential/grep_faults.h"

#include <re2/re2.h>

#include <algorithm>

#include "absl/strings/match.h"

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
  // Where it takes several patterns for fixed strings, it lets the last end in
  // a backslash.
  if (use.patterns.size() > 1 && soup.ends_with('\\')) return true;
  // One does not ignore the case of a letter that is escaped.
  if (use.ignore_case && soup.find("\\a") != std::string::npos) return true;
  // One repeats an anchor and the other skips the operator; one skips a leading
  // brace; and after a leading operator, one takes `)` for a literal.
  static const RE2 extended(R"([$^][*+?{]|(^|[(|])[*+?]*\{|[(|][*+?]+\))");
  return use.syntax == Syntax::kExtended && RE2::PartialMatch(soup, extended);
}

bool ErrsWithPerl(const RandomPattern& pattern, const Features& use,
                  const Tree& tree) {
  // PCRE2's machine code lets these match no character beyond ASCII.
  if (pattern.negated_escape && BeyondAscii(tree)) return true;
  const bool strays =
      tree.alphabet == Alphabet::kStrayBytes || tree.kind == Tree::Kind::kRaw;
  // Ignoring case, that code lets the negation of a letter with three cases
  // match a stray byte.
  static const RE2 negated_letter(R"(\[\^[sſσςΣ]\])");
  if (strays && (use.ignore_case || absl::StrContains(pattern.text, "(?i")) &&
      RE2::PartialMatch(pattern.text, negated_letter)) {
    return true;
  }
  // After an empty match it steps into a character, and starts the line anew.
  if (use.spans && pattern.may_be_empty && pattern.word_assertion &&
      BeyondAscii(tree)) {
    return true;
  }
  // It hides the stray bytes at the start of a line from PCRE2, which tries a
  // leading `.*` after no later one.
  return strays &&
         (pattern.may_be_empty || absl::StrContains(pattern.text, "\\A") ||
          absl::StrContains(pattern.text, ".*") ||
          absl::StrContains(pattern.text, ".{0,}"));
}

// For -w, it takes the longest match at a place, and then ever shorter ones in
// the line cut down a byte at a time.
bool ErrsWithWords(const RandomPattern& pattern, const Features& use,
                   const Tree& tree) {
  // After a line's first match it cuts too much, and with -F it forgets the
  // character before. Neither matters if matches hold only letters.
  if (use.spans && pattern.non_word) return true;
  // Inside a character such as ×, it finds empty matches and edges of words.
  if (BeyondAscii(tree) && (pattern.may_be_empty || pattern.word_assertion)) {
    return true;
  }
  // It never cuts down to an empty match, though it does in the C locale.
  // Ignoring case can turn -F into a regular expression.
  return pattern.may_be_empty &&
         (use.syntax != Syntax::kFixed || use.ignore_case) &&
         std::ranges::any_of(use.patterns, &RandomPattern::non_word);
}

bool ErrsOn(const RandomPattern& pattern, const Features& use,
            const Tree& tree) {
  if (pattern.soup && use.syntax != Syntax::kFixed &&
      ParsersDiffer(pattern.text, use)) {
    return true;
  }
  if (use.syntax == Syntax::kPerl) return ErrsWithPerl(pattern, use, tree);
  // The C library loses track of assertions and groups when it repeats them: it
  // finds no `(\>c?){0,2}b` in " b", and no `((A?)\2+){2}b\1` in "b".
  if (pattern.repeated_assertion) return true;
  if (pattern.back_reference && pattern.repeated_group) return true;
  // With back-references it misplaces the edges of words, too.
  if (pattern.back_reference && pattern.word_assertion) return true;
  // And it finds no `(b|($))\2`, whose group holds an anchor and nothing else.
  if (pattern.back_reference && pattern.may_be_empty &&
      pattern.text.find_first_of("^$") != std::string::npos) {
    return true;
  }
  // It lets a group be empty away from its anchor: -x `($|.)\S?\1a` finds "Éa".
  if (pattern.back_reference && pattern.empty_asserting_group) return true;
  // It finds no `a((c*)\2*)\2?` in "a".
  if (pattern.grouped_empty_repeat) return true;
  // After a repeated group, it has a word end with the × of "\u2003σ×".
  if (use.spans && pattern.repeated_group && pattern.word_assertion &&
      BeyondAscii(tree)) {
    return true;
  }
  // With several edges, its answer for a line can depend on earlier lines.
  static const RE2 three_edges(R"((\\[bB<>].*){3})", RE2::Latin1);
  if (RE2::PartialMatch(pattern.text, three_edges)) return true;
  return use.words && ErrsWithWords(pattern, use, tree);
}

// With both `.?\>` and `^.a()b`, it selects the line "[-" if that follows "s-".
bool CarriesAWordOverLines(const Features& use) {
  static const RE2 optional_then_end(R"([?*}]\\>)", RE2::Latin1);
  static const RE2 start_then_any(R"(\^\.)", RE2::Latin1);
  const auto any_has = [&](const RE2& part) {
    return std::ranges::any_of(use.patterns, [&](const RandomPattern& pattern) {
      return RE2::PartialMatch(pattern.text, part);
    });
  };
  return any_has(optional_then_end) && any_has(start_then_any);
}

}  // namespace

bool GrepMayErr(const Features& use, const Tree& tree) {
  // With -w and -x together, a match takes in the newline.
  if (use.spans && use.words && use.lines) return true;
  // With -v, it takes the context after -m's last line to match, and then marks
  // matches in it as though there were no -x.
  if (use.spans && use.lines && use.invert && use.limited) return true;
  if (CarriesAWordOverLines(use)) return true;
  return std::ranges::any_of(use.patterns, [&](const RandomPattern& pattern) {
    return ErrsOn(pattern, use, tree);
  });
}

}  // namespace tally::test
