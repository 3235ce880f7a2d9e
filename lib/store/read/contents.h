// Members' bytes, out of their segments.

#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>

#include "lib/store/read/archive.h"
#include "lib/support/base/content.h"
#include "lib/support/base/parallel.h"

namespace tally {

// Gets a member's index and its content, which lasts for the call. Each piece
// is checked before it is given out; damage is a failure of Content::Next, and
// the visitor decides whether to go on.
using ContentVisitor = std::function<absl::Status(size_t, Content&)>;

enum class Visits {
  kConcurrent,  // From several threads at once.
  kSerial,      // From the caller's thread, in a fixed order.
  kInOrder,     // From the caller's thread, in the order given.
};

// Visits each of `members` once: unless in the order given, in the one that
// decodes each segment least. Those with no content are visited too. Stops at
// the visitor's first failure. Reports its progress, and fails with Cancelled
// whatever the visitor makes of that.
absl::Status VisitContents(const Archive& archive,
                           std::span<const Member> members, Visits visits,
                           const Resources& resources,
                           const ContentVisitor& visit);

// The members' sizes, less their holes.
uint64_t DataBytes(std::span<const Member> members);

// About what it takes to decode the largest of an archive's segments.
uint64_t DecodingMemory(const Archive& archive);

// Up to `length` bytes of a member from `offset`, with holes as zeros.
absl::StatusOr<std::string> ReadRange(const Archive& archive,
                                      const Member& member, uint64_t offset,
                                      uint64_t length);

}  // namespace tally
