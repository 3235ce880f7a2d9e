// From a pattern to what its matches must hold. The method is that of Russ Cox,
// "Regular Expression Matching with a Trigram Index", with whole factors in
// place of trigrams.

#pragma once

#include <span>
#include <string>

#include "lib/pattern/expr.h"
#include "lib/pattern/requirement.h"

namespace tally {

Requirement RequirementOf(const Expr& expr, bool ignore_case);

// The same for a choice of literals, which may be very many.
Requirement RequirementOf(std::span<const std::string> literals,
                          bool ignore_case);

}  // namespace tally
