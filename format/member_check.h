// What the format can hold of a member. Writers and readers ask the same.

#pragma once

#include <cstdint>

#include "format/member.h"
#include "format/status.h"

namespace tally::format {

inline constexpr uint16_t kMaxMode = 07777;

// InvalidArgument, with the cause, if the format cannot hold `member`.
absl::Status CheckMember(const Member& member);

}  // namespace tally::format
