// What each strategy takes in one trie: nanoseconds of one core, and memory.

#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "lib/index/segment/body.h"
#include "lib/index/segment/segment.h"

namespace tally {

// Works from the head alone. Only the ratios between its figures matter.
class Costs {
 public:
  explicit Costs(const SegmentBody& body);

  // How many steps it takes to reach a sample from each of `hits` rows.
  uint64_t StepsToLocate(uint64_t hits) const;
  // How many more it takes to spell their lines and surroundings.
  uint64_t StepsAround(uint64_t hits, Surroundings surroundings) const;

  // One walk is serial, while a piece trie's windows are read side by side. So
  // a walk from a hit gives up after so many steps, and long lines have none.
  uint32_t MostStepsToLineEnd() const { return 2U << head_.stride_shift; }
  bool WalksToLineEnds(uint64_t hits, Surroundings surroundings) const {
    return StepsAround(hits, surroundings) <= hits * MostStepsToLineEnd();
  }

  // The cost of making a table of runs, and of so many steps once it is there.
  double MakeRunTable() const;
  static double StepsInRunTable(uint64_t steps);
  // The cost of so many steps, set-up included.
  double Walk(uint64_t steps, DecodeStrategy strategy) const;
  DecodeStrategy Cheapest(uint64_t steps, uint64_t memory) const;

  // The same for hits, with `more` steps beyond locating them.
  double Locate(uint64_t hits, DecodeStrategy strategy,
                uint64_t more = 0) const;
  DecodeStrategy CheapestToLocate(uint64_t hits, uint64_t more,
                                  uint64_t memory) const;

  // The same for the lines of a line trie's hits, which take so many steps.
  double FindLines(uint64_t hits, uint64_t steps,
                   DecodeStrategy strategy) const;

  uint64_t WorkingMemory(DecodeStrategy strategy) const;

  // Whether so many steps read a megabyte of pages, or a good part of them.
  bool ReadsManyPages(uint64_t steps) const;
  // Whether any of a line trie's nodes is likely to repay its expansion.
  bool MayRepayExpansion(uint64_t steps) const;
  // Whether they visit a page of this size enough to repay its expansion.
  bool RepaysExpansion(uint64_t steps, uint32_t rows, uint32_t bytes) const;
  // Whether a table of all the runs is cheaper still, and is likely to fit.
  bool RepaysRunTable(uint64_t steps, uint64_t memory, int threads) const;
  uint32_t RoomForRuns(uint64_t memory) const;

 private:
  uint32_t RunsWithin(uint64_t memory) const;
  double ThroughPages(uint64_t steps, DecodeStrategy strategy) const;
  double ThroughRuns(uint64_t steps) const;
  double Sweep(uint64_t steps) const;
  bool of_lines() const { return head_.codec == format::Codec::kLineTrie; }

  const format::SegmentHead& head_;
  double rows_;
  double page_bytes_;
};

// kCoded and kExpanded keep to any budget, and kDecoded does not.
template <typename CostOf>
DecodeStrategy CheapestStrategy(bool may_decode, const CostOf& cost_of) {
  return std::ranges::min(std::span(kAllStrategies).first(may_decode ? 3 : 2),
                          {}, cost_of);
}

// How many of `threads` are worth starting for work of this cost.
int ThreadsFor(double nanoseconds, int threads);

}  // namespace tally
