// Derives the factors that every match of a pattern contains. The method is
// that of Russ Cox, "Regular Expression Matching with a Trigram Index", with
// whole factors in place of trigrams.

#pragma once

#include <span>
#include <string>

#include "lib/include/tally/search.h"
#include "lib/search/pattern/expr.h"
#include "lib/search/pattern/requirement.h"

namespace tally {

// What a line holds if any of `patterns` matches it.
Requirement RequirementOf(std::span<const Expr> patterns,
                          const PatternOptions& options);

// The same for literals, which may be very many.
Requirement RequirementOf(std::span<const std::string> literals,
                          const PatternOptions& options);

// Whether every line that meets that requirement matches, however a NUL is
// treated.
bool RequirementIsExact(std::span<const std::string> literals,
                        const PatternOptions& options);

}  // namespace tally
