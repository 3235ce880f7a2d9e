// Counting in text that comes in parts: the extents of a member, or the parts
// in which a piece is streamed.
//
// The strings that cross a boundary are counted by inclusion and exclusion: the
// bytes on both sides joined, less each side alone. So whoever counts sees only
// separate texts, each with a weight, which may be negative.

#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "lib/search/questions/aggregate.h"

namespace tally {

// Gets the index of a slice or a member, and a text that lasts for the call.
using IndexedTextVisitor =
    std::function<absl::Status(size_t, std::string_view, Weight)>;

// Disjoint slices, just one of which holds each string within `bounds` whose
// pattern ends at one of `ends`, which ascend.
std::vector<Slice> SlicesAround(std::span<const Position> ends,
                                std::span<const Piece> pieces,
                                const StringBounds& bounds);

// Visits texts whose counts add up to those of each slice, within the memory of
// `options`.
absl::Status VisitSlices(const Segment& segment, std::span<const Slice> slices,
                         const StringBounds& bounds, ReadOptions options,
                         const IndexedTextVisitor& visit);

// Visits, on the caller's thread, the texts that turn the sum over each
// member's pieces into the count in the member: its holes and its boundaries.
// Reads only next to the boundaries that a string within `bounds` can cross.
absl::Status VisitBoundaries(const Archive& archive,
                             std::span<const Member> members,
                             const StringBounds& bounds,
                             const Resources& resources,
                             const IndexedTextVisitor& visit);

}  // namespace tally
