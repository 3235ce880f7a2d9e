// The spec's limits. A reader refuses what exceeds them before it allocates.

#pragma once

#include <cstdint>

namespace tally::format {

// The bytes of all the pieces in one segment.
inline constexpr uint32_t kMaxSegmentBytes = 128 << 20;
inline constexpr uint32_t kMaxSegmentPieces = 1 << 16;

inline constexpr uint64_t kMaxBodyBytes = uint64_t{1} << 40;

inline constexpr uint32_t kMaxPathBytes = 1 << 16;
// A member's link target, owner names and extended attributes together.
inline constexpr uint32_t kMaxMetadataBytes = 1 << 20;
inline constexpr uint32_t kMaxAttributes = 1 << 15;
inline constexpr uint32_t kMaxMemberExtents = 1 << 22;
inline constexpr uint64_t kMaxMemberBytes = uint64_t{1} << 56;
inline constexpr uint64_t kMaxMembers = uint64_t{1} << 32;
inline constexpr uint64_t kMaxKeptNumber = uint64_t{1} << 62;
inline constexpr uint32_t kMaxCatalogs = 64;
inline constexpr uint32_t kMaxNanoseconds = 999'999'999;
// The bytes of all live members together, holes included.
inline constexpr uint64_t kMaxArchiveBytes = uint64_t{1} << 62;

}  // namespace tally::format
