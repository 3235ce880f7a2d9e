#pragma once

#include "lib/include/tally/recover.h"
#include "lib/store/read/archive.h"
#include "lib/support/base/parallel.h"

namespace tally {

// Checks every byte up to the end of the archive's commit, decodes every live
// segment, and checks that the catalogs, weights and counts agree with them.
// Damage is a finding; a failure means that it could not look.
absl::StatusOr<VerifyReport> Verify(const Archive& archive,
                                    const Resources& resources);

}  // namespace tally
