// Where two catalogs may differ.

#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>

#include "format/member.h"
#include "format/status.h"
#include "lib/store/read/catalog.h"

namespace tally {

// What two states have at one path. At least one has a member.
struct MemberPair {
  std::optional<Member> before;
  std::optional<Member> after;

  const std::string& path() const { return after ? after->path : before->path; }
};

// Visits, by path, the members that lie outside the `shared` oldest layers,
// which the catalogs have in common and of which it reads only the pages with
// those paths. So the two of a pair may be equal. Filters do not apply.
absl::Status PairMembers(const Catalog& before, const Catalog& after,
                         size_t shared,
                         const std::function<absl::Status(MemberPair)>& visit);

}  // namespace tally
