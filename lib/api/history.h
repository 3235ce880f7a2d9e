#pragma once

#include <cstdint>
#include <string>

#include "lib/store/read/archive.h"

namespace tally::api {

// Says what is lost if only the last `kept` of its commits stay. Empty if none.
std::string DroppedCommits(const Archive& archive, uint64_t kept);

}  // namespace tally::api
