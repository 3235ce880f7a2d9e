// Trees written out for RE2 and PCRE2, both of which then match plain bytes.

#pragma once

#include <string>
#include <vector>

#include "lib/search/pattern/expr.h"

namespace tally {

// The lines on which a regular expression gives the same answer as its tree.
enum class Faithful { kNever, kOnAscii, kAlways };

struct Re2Spelling {
  // For Latin-1 mode. Matches within every line that the tree does, never
  // across a newline.
  std::string regexp;
  Faithful selects = Faithful::kAlways;  // As to whether a line matches.
  Faithful locates = Faithful::kAlways;  // As to where.
  // If so, it may also select a last line that ends in CR without LF, and may
  // take the CR of any line into a match.
  bool takes_cr = false;
};

Re2Spelling SpellForRe2(const Expr& expr, bool ignore_case, bool crlf);

struct PcreSpelling {
  // Where the bytes cannot tell, it makes the callout (?C{i}), which must fail
  // unless `checks[i]`, an assertion or a set, matches at that place.
  std::string regexp;
  std::vector<const Expr*> checks;
};

// Back-references compare bytes, whatever `ignore_case` is.
PcreSpelling SpellForPcre(const Expr& expr, bool ignore_case);

}  // namespace tally
