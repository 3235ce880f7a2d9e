// The candidates that no trie holds: factors that cross a cut, or lie in a
// hole.

#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "lib/search/pattern/requirement.h"
#include "lib/store/read/archive.h"

namespace tally {

// Looks for the factors that Choice::kFirst follows. Thread-safe.
class Crossings {
 public:
  Crossings(const Requirement& requirement, bool nul_ends_line);

  // Whether one line may lie on both sides of the cut after extent `i`.
  bool CutsLine(const Member& member, size_t i) const;

  // Whether a factor may cross the cut after extent `i`, which is at `offset`.
  absl::StatusOr<bool> Crosses(const Archive& archive, const Member& member,
                               size_t i, uint64_t offset) const;

  // Whether a factor may lie wholly in a hole.
  bool InHoles() const;

 private:
  bool OccursIn(std::string_view text) const;
  bool MayEndIn(std::string_view text) const;

  const std::vector<const Factor*> factors_;
  const bool nul_ends_line_;
  uint64_t margin_ = 0;  // The most that a factor has on one side of a cut.
};

}  // namespace tally
