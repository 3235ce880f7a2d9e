// One new segment, from what its origins sent.

#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "lib/index/segment/layout.h"
#include "lib/index/sort/rows.h"
#include "lib/store/merge/inventory.h"
#include "lib/store/merge/plan.h"
#include "lib/store/merge/stash.h"

namespace tally {

// The pieces that one origin has for one group, checked against their hashes.
struct Parcel {
  std::vector<uint32_t> slots;  // Where they stand in the group.
  std::unique_ptr<Parked<char>> text;
  // Only for a fused run: its rows, whose bytes are parked apart.
  Rows rows;
  std::unique_ptr<Parked<uint8_t>> row_bytes;
};

// The segment's body. `parcels` are in the order of their origins.
absl::StatusOr<std::string> AssembleSegment(const Group& group,
                                            const std::vector<Piece>& pieces,
                                            std::vector<Parcel> parcels,
                                            std::string_view names,
                                            const Layout& layout, int threads);

uint64_t AssembleMemory(const Group& group, const std::vector<Piece>& pieces);

}  // namespace tally
