#include "lib/store/read/weight_table.h"

#include <algorithm>
#include <utility>

namespace tally {

std::vector<format::WeightRun> WeightRunsOf(std::span<const uint64_t> weights) {
  std::vector<format::WeightRun> runs;
  for (const uint64_t weight : weights) {
    if (runs.empty() || runs.back().weight != weight) {
      runs.push_back({0, weight});
    }
    ++runs.back().pieces;
  }
  return runs;
}

WeightTable::WeightTable(std::span<const format::SegmentEntry> segments) {
  for (const format::SegmentEntry& entry : segments) {
    Weighted& segment = segments_[entry.id];
    segment = {entry, std::vector<uint64_t>(entry.pieces())};
    segment.entry.live_bytes = 0;
  }
}

bool WeightTable::Knows(const Member& member) const {
  return std::ranges::all_of(member.extents, [&](const Extent& extent) {
    const auto found = segments_.find(extent.piece.segment);
    return extent.hole || (found != segments_.end() &&
                           extent.piece.index < found->second.weights.size());
  });
}

void WeightTable::Adjust(const Member& member, int change) {
  for (const Extent& extent : member.extents) {
    if (extent.hole) continue;
    Weighted& segment = segments_.at(extent.piece.segment);
    uint64_t& weight = segment.weights[extent.piece.index];
    if (weight == 0) segment.entry.live_bytes += extent.length;
    weight += change;
    if (weight == 0) segment.entry.live_bytes -= extent.length;
    segment.runs_are_current = false;
  }
}

std::vector<format::SegmentEntry> WeightTable::Entries() {
  std::vector<format::SegmentEntry> entries;
  for (auto& [id, segment] : segments_) {
    if (segment.entry.live_bytes == 0) continue;
    if (!std::exchange(segment.runs_are_current, true)) {
      segment.entry.weight_runs = WeightRunsOf(segment.weights);
    }
    entries.push_back(segment.entry);
  }
  return entries;
}

}  // namespace tally
