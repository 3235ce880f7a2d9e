// Hundreds or thousands of regular expressions, such as a list of host names
// with their dots. One automaton for them all would outgrow any cache, so each
// is tried alone, and only on the lines that hold a literal that it needs:
// its key. RE2's FilteredRE2 works in the same way.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "lib/search/pattern/expr.h"
#include "lib/search/pattern/literal_set.h"

namespace tally {

// Its const methods are thread-safe.
class KeyedPatterns {
 public:
  // Moves out of `patterns` those that have a key and no back-reference, if
  // there are enough of them to gain.
  KeyedPatterns(std::vector<Expr>& patterns, bool ignore_case);

  const std::vector<Expr>& patterns() const { return patterns_; }
  std::vector<Expr>& patterns() { return patterns_; }

  // Appends the indexes of the patterns that may match `line`. If
  // case is ignored, it must be in upper case.
  void FindCandidates(std::string_view line,
                      std::vector<uint32_t>& candidates) const;

 private:
  std::vector<Expr> patterns_;
  absl::flat_hash_map<std::string, std::vector<uint32_t>> by_key_;
  std::optional<LiteralSet> keys_;
};

}  // namespace tally
