// What the other calls need of keys.

#pragma once

#include "format/status.h"
#include "lib/api/job.h"
#include "lib/include/tally/change.h"
#include "lib/store/read/archive.h"
#include "lib/store/write/encryption.h"
#include "lib/support/crypt/unlocker.h"

namespace tally::api {

// They refer to `job`.
absl::StatusOr<EncryptionOptions> EncryptionOptionsOf(
    const ChangeOptions& options, Job& job);

// What a call that reads `archive` with `keys`, which may be null, makes of its
// not being encrypted.
absl::Status CheckEncrypted(const Archive& archive, crypt::Unlocker* keys);

}  // namespace tally::api
