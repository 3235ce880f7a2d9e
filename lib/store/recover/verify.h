#pragma once

#include <memory>

#include "lib/include/tally/recover.h"
#include "lib/store/read/archive.h"
#include "lib/support/base/parallel.h"

namespace tally {

// Checks every byte up to the end of the archive's commit, decodes every live
// segment, and checks that the catalogs, weights and counts agree with them.
// Damage is a finding; a failure means that it could not look.
absl::StatusOr<VerifyReport> Verify(const Archive& archive,
                                    const Resources& resources);

// Checks the checksums and the parity of every byte up to the end of the latest
// commit. Needs no key.
absl::StatusOr<VerifyReport> VerifyStoredBytes(
    std::shared_ptr<const Source> source, Progress progress = {});

}  // namespace tally
