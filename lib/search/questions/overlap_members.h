// From the places at which stretches were found to pieces and members.

#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "lib/search/questions/stretches.h"
#include "lib/store/read/archive.h"
#include "lib/support/base/parallel.h"

namespace tally {

// The pieces in which the rows of `nodes` lie, ascending. May have repeats.
absl::StatusOr<std::vector<uint32_t>> PiecesOfRows(const Segment& segment,
                                                   std::span<const Node> nodes,
                                                   const ReadOptions& options);

using HolderPaths = std::map<StretchHolder, std::string>;

// Sets each path to that of a live member which has the holder's bytes.
absl::Status NameHolders(const Archive& archive, const Resources& resources,
                         HolderPaths& paths);

}  // namespace tally
