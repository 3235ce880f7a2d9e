// Members' bytes, out of their segments.

#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lib/store/read/archive.h"
#include "lib/store/read/segment_tasks.h"
#include "lib/support/base/content.h"
#include "lib/support/base/parallel.h"

namespace tally {

// Gets a member's index and its content, which lasts for the call. Damage is
// a failure of Content::Next, and the visitor decides whether to go on.
using ContentVisitor = std::function<absl::Status(size_t, Content&)>;

enum class Visits {
  kConcurrent,  // From several threads at once.
  kSerial,      // From the caller's thread, in a fixed order.
  kInOrder,     // From the caller's thread, in the order given.
};

// Visits each of `members` once: unless in the order given, in the one that
// decodes each segment least. Those with no content are visited too. Stops at
// the visitor's first failure. Reports its progress, and keeps to its memory.
// A failure to read that is not damage fails it, whatever the visitor makes of
// that.
absl::Status VisitContents(const Archive& archive,
                           std::span<const Member> members, Visits visits,
                           const Resources& resources,
                           const ContentVisitor& visit);

// The regular file at `path`. NotFound if there is no such member, and
// InvalidArgument if it is of another type.
absl::StatusOr<Member> FindFile(const Archive& archive, std::string_view path);

// The members' sizes, less their holes.
uint64_t DataBytes(std::span<const Member> members);

// The members' indexes, in the order that decodes each segment least.
std::vector<size_t> StorageOrder(std::span<const Member> members);

// Up to `length` bytes of a member from `offset`, with holes as zeros.
absl::StatusOr<std::string> ReadRange(const Archive& archive,
                                      const Member& member, uint64_t offset,
                                      uint64_t length);

}  // namespace tally
