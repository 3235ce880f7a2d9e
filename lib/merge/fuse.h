// Two tries to one, by interleaving their rows (Sirén, "Burrows-Wheeler
// transform for terabases"). Nothing is sorted.

#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "lib/sort/rows.h"

namespace tally {

// Where the guest's pieces go: before the host's, or after them.
enum class Side { kBefore, kAfter };

// Gives what SortRows would for the pieces of both. The two have one stride,
// and `guest_text` is what the guest spells. Each of its bytes costs a step of
// a walk and the host's far less, so the guest should be the smaller.
//
// Walks are fast only many at a time, and none can start within a passage that
// the host has too. Gives nothing if one would take over `longest_walk` steps.
std::optional<Rows> FuseRows(Rows host, Rows guest,
                             std::span<const char> guest_text, Side side,
                             uint32_t longest_walk = UINT32_MAX);

// The peak for tries of `text_bytes` together, with arguments and result.
uint64_t FuseMemory(uint64_t text_bytes);

}  // namespace tally
