// The rows of a trie that every matching line passes through.

#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "format/status.h"
#include "lib/index/segment/segment.h"
#include "lib/search/pattern/requirement.h"

namespace tally {

struct Candidates {
  std::vector<Node> nodes;  // May overlap.
  uint64_t rows = 0;
  // Those that the nodes come from. They point into the requirement.
  std::vector<const Factor*> factors;
};

// Which part to follow where a line must hold several.
enum class Choice {
  kRarest,
  // The same in every segment. A line that is cut in two may have one part on
  // each side, and would be missed if each side looked for the other.
  kFirst,
};

// Every line of the segment's trie that meets `requirement` holds the last byte
// of a candidate row. Nothing if any line may. Spends a small share of `stake`,
// the time that the search would take without candidates.
absl::StatusOr<std::optional<Candidates>> FindCandidates(
    const Requirement& requirement, const Segment& segment, Choice choice,
    double stake);

// The factors that Choice::kFirst follows.
std::vector<const Factor*> FirstFactors(const Requirement& requirement);

// The most steps that it can take to walk all of the factors.
double MostSteps(const Requirement& requirement);

}  // namespace tally
