#pragma once

#include <span>
#include <string_view>

namespace tally {

// Mends the records of `body` from `other`, a second copy of the same size, up
// to the first that cannot be mended. False if the two have sound records that
// differ, and so are not copies.
bool MergeRecords(std::span<char> body, std::string_view other);

}  // namespace tally
