// A member's metadata, to and from C.

#pragma once

#include "format/status.h"
#include "lib/c/batch.h"
#include "lib/include/tally/c/members.h"
#include "lib/include/tally/member.h"

namespace tally::c {

tally_member MemberItem(const MemberInfo& member, Arena& arena);
absl::StatusOr<MemberInfo> MemberInfoOf(const tally_member* given);

}  // namespace tally::c
