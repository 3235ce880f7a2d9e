// Approximates a Perl regular expression by a syntax tree, to find its factors.

#pragma once

#include <string_view>

#include "lib/search/pattern/expr.h"

namespace tally {

// A tree that matches wherever `pattern` does, and perhaps elsewhere: for
// syntax that it does not know, everywhere. Its literals are exact, as ignored
// case is written out in sets. PCRE2 must have accepted `pattern`.
Expr ApproximatePerl(std::string_view pattern, bool ignore_case);

}  // namespace tally
