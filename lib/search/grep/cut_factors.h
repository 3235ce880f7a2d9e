// The candidates that no index holds: occurrences of a factor that cross a cut
// between two extents, or lie in a hole.

#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "format/member.h"
#include "lib/search/pattern/requirement.h"

namespace tally {

// The requirement's FirstFactors. Every matching line holds one, within a piece
// or not. Thread-safe.
class CutFactors {
 public:
  CutFactors(const Requirement& requirement, bool nul_ends_line);

  // Whether one line may lie on both sides of the cut after extent `i`.
  bool CutsLine(const Member& member, size_t i) const;
  // Whether a factor may, as far as the catalog tells.
  bool MayCross(const Member& member, size_t i) const;
  // Whether a factor may lie wholly in a hole.
  bool MayLieInHoles() const;

  // The most bytes that a factor has on one side of a cut.
  uint64_t margin() const { return margin_; }
  bool OccurIn(std::string_view text) const;
  // Whether `text` begins with a proper suffix of a factor's string.
  bool MayEndIn(std::string_view text) const;

 private:
  const std::vector<const Factor*> factors_;
  const bool nul_ends_line_;
  uint64_t margin_ = 0;
  bool hold_nul_ = false;
  std::bitset<256> first_bytes_;
};

}  // namespace tally
