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
  bool anchored = false;  // Whether the search kept to their anchors.
  bool complete = true;   // Whether it followed every string to its end.
};

struct CandidateOptions {
  // Whether some of the segment's lines are parts of longer ones. Where a line
  // must hold several factors, the search then follows the first and not the
  // rarest: with one factor on each side of a cut, the line would be missed if
  // each side looked for the other. It also ignores anchors.
  bool cut_lines = false;
  Surroundings surroundings;  // That will be taken with each candidate.
  // The time that the search would take without candidates, of which finding
  // them may take a small share.
  double scan_cost = 0;
};

// Every line of the segment's trie that meets `requirement` holds the last byte
// of a candidate row. Nothing if any line may.
absl::StatusOr<std::optional<Candidates>> FindCandidates(
    const Requirement& requirement, const Segment& segment,
    const CandidateOptions& options);

// The factors that are followed where lines are cut.
std::vector<const Factor*> FirstFactors(const Requirement& requirement);

// The most steps that it can take to walk all of the factors.
double MostSteps(const Requirement& requirement);

}  // namespace tally
