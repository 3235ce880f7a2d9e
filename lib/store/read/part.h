// Which of an archive's segments a Part has.

#pragma once

#include <cstdint>

#include "format/commit.h"
#include "lib/include/tally/query.h"

namespace tally {

// Each part is a run of the commit's segments. The first also has any segment
// that the commit lacks, so that exactly one part reports it.
inline bool PartHas(Part part, const format::Commit& commit, SegmentId id) {
  if (part.count == 1) return true;
  const format::SegmentEntry* const entry = commit.FindSegment(id);
  if (entry == nullptr) return part.index == 0;
  const auto place = static_cast<uint64_t>(entry - commit.segments.data());
  return place * part.count / commit.segments.size() == part.index;
}

}  // namespace tally
