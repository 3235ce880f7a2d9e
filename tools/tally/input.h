// Small files that flags and operands name.

#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "format/status.h"

namespace tally::cli {

// The whole of a file or a pipe, or of standard input for "-". Fails as soon as
// it proves longer than `most` bytes.
absl::StatusOr<std::string> ReadInput(const std::string& path, uint64_t most);

// Its lines, however an editor saved them.
absl::StatusOr<std::vector<std::string>> ReadLines(const std::string& path,
                                                   uint64_t most);

}  // namespace tally::cli
