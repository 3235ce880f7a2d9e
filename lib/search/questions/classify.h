// Counts as a classifier (Hunt, section 8).

#pragma once

#include <cstdint>
#include <string_view>

#include "lib/store/read/archive.h"
#include "lib/support/base/parallel.h"

namespace tally {

inline constexpr uint32_t kDefaultOrder = 6;
inline constexpr uint32_t kMaxOrder = 32;

// The bits that `text` costs if each byte is predicted from what follows the
// `order` bytes before it in the archive's live members. Each context backs off
// to the next shorter one, the more so the rarer it is.
absl::StatusOr<double> CostInBits(std::string_view text, const Archive& archive,
                                  uint32_t order, const Resources& resources);

}  // namespace tally
