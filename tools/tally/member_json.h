#pragma once

#include "lib/include/tally/member.h"
#include "tools/tally/json.h"

namespace tally::cli {

bool IsDevice(const MemberInfo& member);

JsonObject MemberJson(const MemberInfo& member);

}  // namespace tally::cli
