// How grep's flags say that patterns are to be read.

#pragma once

#include <cstddef>

#include "lib/include/tally/query.h"

namespace tally {

struct PatternOptions {
  Syntax syntax = Syntax::kBasic;
  bool ignore_case = false;  // -i
  bool whole_words = false;  // -w
  bool whole_lines = false;  // -x, which overrides -w.
  // Whether `$` and -x match before CR LF as well. -U turns it off.
  bool crlf = true;
};

// All the patterns of a search together, and so any one pattern file.
inline constexpr size_t kMaxPatternBytes = 16 << 20;

}  // namespace tally
