// Shorthands for tests of patterns.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "lib/search/pattern/matcher.h"

namespace tally::test {

// `flags` are grep's letters: E, F, P, i, w, x and U.
inline PatternOptions OptionsOf(std::string_view flags) {
  const auto has = [&](char flag) { return flags.find(flag) != flags.npos; };
  return {.syntax = has('E')   ? Syntax::kExtended
                    : has('F') ? Syntax::kFixed
                    : has('P') ? Syntax::kPerl
                               : Syntax::kBasic,
          .ignore_case = has('i'),
          .whole_words = has('w'),
          .whole_lines = has('x'),
          .crlf = !has('U')};
}

inline absl::StatusOr<Matcher> Compiled(std::string_view flags,
                                        std::string pattern) {
  return Matcher::Compile({&pattern, 1}, OptionsOf(flags));
}

}  // namespace tally::test
