#pragma once

#include <string_view>

#include "format/commit.h"

namespace tally {

ByteCounts CountBytes(std::string_view bytes);

}  // namespace tally
