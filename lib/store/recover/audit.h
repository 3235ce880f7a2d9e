// Checks that parts which each pass their checksums agree with one another.

#pragma once

#include "lib/store/read/archive.h"
#include "lib/store/recover/seal_check.h"

namespace tally {

// Each commit leads to the one before, down to the first, and passes
// SealCheck::CheckNamed.
absl::Status AuditHistory(const Archive& archive, const SealCheck& seals,
                          bool some_lost);

// Each catalog has as many entries as the commit says, and its lists of uses
// lead from every piece to its members.
absl::Status AuditCatalogs(const Archive& archive);

}  // namespace tally
