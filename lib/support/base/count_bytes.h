#pragma once

#include <string_view>

#include "format/commit.h"

namespace tally {

ByteCounts CountBytes(std::string_view bytes);

// Adds `counts`, `times` over, to `total`.
void AddByteCounts(const ByteCounts& counts, uint64_t times, ByteCounts& total);

}  // namespace tally
