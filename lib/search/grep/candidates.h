// Searches a segment's FM-index for the factors that every matching line holds.
// A node is an interval of BWT rows, and a step to a child is one step of
// backward search, on the reversed text.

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
enum class FactorChoice {
  kRarest,
  // The same in every segment. A line that is cut in two may have one part on
  // each side, and would be missed if each side looked for the other.
  kFirst,
};

// Every line of the segment's trie that meets `requirement` holds the last byte
// of a candidate row. Nothing if any line may. Spends a small share of
// `scan_cost`, the time that the search would take without candidates.
absl::StatusOr<std::optional<Candidates>> FindCandidates(
    const Requirement& requirement, const Segment& segment, FactorChoice choice,
    double scan_cost);

// The factors that FactorChoice::kFirst follows.
std::vector<const Factor*> FirstFactors(const Requirement& requirement);

// The most steps that it can take to walk all of the factors.
double MostSteps(const Requirement& requirement);

}  // namespace tally
