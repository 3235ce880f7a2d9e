// Carries out a plan.

#pragma once

#include <span>
#include <vector>

#include "lib/store/merge/inventory.h"
#include "lib/store/merge/plan.h"
#include "lib/store/merge/workshop.h"
#include "lib/store/write/writer.h"

namespace tally {

// Appends the groups to `writer` in order, and tells where each of their pieces
// now is, by its number. Decodes each origin at most once.
absl::StatusOr<std::vector<PieceId>> WriteGroups(const Inventory& inventory,
                                                 std::span<const Group> groups,
                                                 Workshop& workshop,
                                                 Writer& writer);

}  // namespace tally
