// What can be told of a Perl regular expression without running it.

#pragma once

#include <string_view>

#include "lib/search/pattern/expr.h"

namespace tally {

// A tree that matches wherever `pattern` does, and perhaps elsewhere: for
// syntax that it does not know, everywhere. Its literals are exact, as ignored
// case is written out in sets. PCRE2 must have accepted `pattern`.
Expr OutlinePerl(std::string_view pattern, bool ignore_case);

}  // namespace tally
