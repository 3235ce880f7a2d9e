// Translates syntax trees to regular expressions over bytes, for RE2 and PCRE2.

#pragma once

#include <string>
#include <vector>

#include "lib/search/pattern/expr.h"

namespace tally {

// The lines on which a regular expression gives the same answer as its tree.
enum class Exactness { kNever, kOnAscii, kAlways };

struct Re2Translation {
  // For Latin-1 mode. Matches within every line that the tree does, never
  // across a newline.
  std::string regexp;
  Exactness for_lines = Exactness::kAlways;  // In whether a line matches.
  Exactness for_spans = Exactness::kAlways;  // In where the matches are.
  // If set, it may also select a last line that ends in CR without LF, and may
  // take the CR of any line into a match.
  bool may_match_cr = false;
};

Re2Translation TranslateForRe2(const Expr& expr, bool ignore_case, bool crlf);

struct PcreTranslation {
  // Where bytes alone cannot decide, it makes the callout (?C{i}), which must
  // fail unless `checks[i]`, an assertion or a set, matches at that place.
  std::string regexp;
  std::vector<const Expr*> checks;
};

// Back-references compare bytes, whatever `ignore_case` is.
PcreTranslation TranslateForPcre(const Expr& expr, bool ignore_case);

}  // namespace tally
