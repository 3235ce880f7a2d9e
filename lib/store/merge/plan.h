// Which pieces go together into new segments. A plan depends on the inputs and
// the layout alone.

#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "lib/index/segment/layout.h"
#include "lib/store/merge/piece_usage.h"
#include "lib/store/write/piece_kind.h"

namespace tally {

// A segment to be written.
struct Group {
  std::vector<PieceNumber> pieces;
  bool stored = false;
  // The origin that already is this segment.
  std::optional<uint32_t> copy_of;
  // This many of the pieces, the first, keep their BWT rows, which are merged.
  // They ascend, and so come in runs from one origin each, all with one codec.
  // The rest are sorted.
  uint32_t presorted = 0;
};

// Whether a large origin that has lost no piece is built again to bring paths
// in order. If it is not, segments that were written over time stay apart, and
// dropping the oldest members leaves the others' segments as they are.
enum class Regrouping { kByPath, kSparingSettled };

// Puts each piece that has a use in one group. Groups keep kinds and weights
// apart and similar pieces together, and come in an order that finishes with
// each origin soon after starting on it. No origin whose codec is `replaced` is
// copied.
std::vector<Group> PlanGroups(const PieceUsage& usage,
                              const std::vector<PieceKind>& kinds,
                              const Layout& layout,
                              std::optional<format::Codec> replaced,
                              Regrouping regrouping = Regrouping::kByPath);

// A copy of each origin that has a piece in use.
std::vector<Group> PlanCopies(const PieceUsage& usage);

// Puts all the pieces that have a use in one group, whatever their size.
Group PlanOneGroup(const PieceUsage& usage, bool stored, const Layout& layout);

}  // namespace tally
