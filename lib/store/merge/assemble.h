// One new segment, from its origins' pieces.

#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "lib/index/segment/layout.h"
#include "lib/index/sort/rows.h"
#include "lib/store/merge/piece_usage.h"
#include "lib/store/merge/plan.h"
#include "lib/store/merge/spill_file.h"

namespace tally {

struct AssembledSegment {
  std::string body;
  std::optional<format::TimeSpans> times;  // For the commit.
};

// The pieces that one origin has for one group, checked against their hashes.
struct Contribution {
  std::vector<uint32_t> slots;  // Where they stand in the group.
  std::unique_ptr<SpillBuffer<char>> text;
  // Only for presorted pieces: their BWT, whose bytes are held apart.
  std::variant<Rows, LineRows> rows;
  std::unique_ptr<SpillBuffer<uint8_t>> row_bytes;
};

// The segment's body. `contributions` are in the order of their origins.
absl::StatusOr<AssembledSegment> AssembleSegment(
    const Group& group, const std::vector<Piece>& pieces,
    std::vector<Contribution> contributions, std::string_view names,
    const Layout& layout, int threads);

uint64_t AssembleMemory(const Group& group, const std::vector<Piece>& pieces);

}  // namespace tally
