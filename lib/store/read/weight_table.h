// The weights that a set of members gives to some segments' pieces.

#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "format/commit.h"
#include "format/member.h"

namespace tally {

std::vector<format::WeightRun> WeightRunsOf(std::span<const uint64_t> weights);

class WeightTable {
 public:
  // Their weights count only for how many pieces they have. The set is empty.
  explicit WeightTable(std::span<const format::SegmentEntry> segments);

  // Whether the segments have each piece of `member`, as the next two need.
  bool Knows(const Member& member) const;
  void Add(const Member& member) { Adjust(member, 1); }
  void Remove(const Member& member) { Adjust(member, -1); }

  // Those that have a live piece, as a commit lists them.
  std::vector<format::SegmentEntry> Entries();

 private:
  struct Weighted {
    format::SegmentEntry entry;
    std::vector<uint64_t> weights;
    bool runs_are_current = false;
  };

  void Adjust(const Member& member, int change);

  std::map<SegmentId, Weighted> segments_;
};

}  // namespace tally
