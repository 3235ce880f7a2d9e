// Members by the names that people type.

#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lib/include/tally/member.h"
#include "lib/store/read/archive.h"

namespace tally {

struct Selection {
  std::vector<Member> members;  // By path, each once.
  // NotFound for each name that matched nothing, and DataLoss for each page of
  // the catalog that is damaged.
  std::vector<absl::Status> misses;
};

// A name selects the member with that path and all below it. If there is none,
// it is a glob, whose * also matches "/". No names select every member.
absl::StatusOr<Selection> Select(const Archive& archive,
                                 std::span<const std::string> names);

}  // namespace tally
