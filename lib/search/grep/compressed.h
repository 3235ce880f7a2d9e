// Finds the members that are themselves compressed files, whose text a search
// cannot see.

#pragma once

#include <cstdint>
#include <string>

#include "format/status.h"
#include "lib/include/tally/search.h"
#include "lib/store/read/archive.h"

namespace tally {

struct CompressedMembers {
  uint64_t count = 0;
  std::string first_path;  // In byte order.
};

// Those that `filter` admits, known by their magic numbers. A segment of text
// is ruled out by its head alone. Another costs a few steps down its trie, or
// if it is stored, a page for each piece. The catalog is read only if there are
// such members. Those that damage hides are left out.
absl::StatusOr<CompressedMembers> FindCompressedMembers(
    const Archive& archive, const MemberFilter& filter, int threads);

}  // namespace tally
