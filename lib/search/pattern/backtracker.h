// POSIX patterns with back-references, matched by PCRE2.

#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "format/status.h"
#include "lib/search/pattern/expr.h"
#include "lib/search/pattern/nfa.h"
#include "lib/search/pattern/pcre.h"

namespace tally {

// Thread-safe, given a runner for each thread.
class Backtracker {
 public:
  // Keeps pointers into `expr`.
  static absl::StatusOr<Backtracker> Compile(const Expr& expr,
                                             bool ignore_case);

  // As Nfa::Find. If case is ignored, `line` must be in upper case.
  absl::StatusOr<std::optional<Span>> Find(const Line& line, size_t from,
                                           Nfa::Want want,
                                           PcreRunner& runner) const;

 private:
  Backtracker(PcreCode code, std::vector<const Expr*> checks)
      : code_(std::move(code)), checks_(std::move(checks)) {}

  PcreCode code_;
  std::vector<const Expr*> checks_;
};

}  // namespace tally
