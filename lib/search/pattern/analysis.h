// Derives the factors that every match of a pattern contains. The method is
// that of Russ Cox, "Regular Expression Matching with a Trigram Index", with
// whole factors in place of trigrams.

#pragma once

#include <span>
#include <string>

#include "lib/search/pattern/expr.h"
#include "lib/search/pattern/requirement.h"

namespace tally {

// What a line holds if any of `patterns` matches it.
Requirement RequirementOf(std::span<const Expr> patterns, bool ignore_case);

// The same for literals, which may be very many.
Requirement RequirementOf(std::span<const std::string> literals,
                          bool ignore_case);

}  // namespace tally
