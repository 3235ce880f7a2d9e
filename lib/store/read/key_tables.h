// Reads the two copies of an archive's key table.

#pragma once

#include <cstddef>

#include "format/key_table.h"
#include "format/status.h"
#include "lib/include/tally/source.h"
#include "lib/support/base/content.h"
#include "lib/support/crypt/archive_key.h"
#include "lib/support/crypt/unlocker.h"

namespace tally {

struct FoundKeyTable {
  format::KeyTable table;  // Not authenticated.
  size_t copy = 0;         // An index into format::kKeyTableOffsets.
  bool copies_agree = true;
};

// For a file with no header: whether a table's magic stands at either place, or
// an envelope in the first frame.
absl::StatusOr<bool> StartsAsEncrypted(const Source& source);

// The intact copy with the higher generation. `mended` hears if the other is
// damaged or older. DataLoss if neither is intact, or if they contradict.
absl::StatusOr<FoundKeyTable> ReadKeyTable(const Source& source,
                                           const Reporter& mended);

// Reads the table and unlocks it. `keys` may be null, for none.
absl::StatusOr<crypt::ArchiveKey::Pointer> UnlockArchive(
    const Source& source, crypt::Unlocker* keys, const Reporter& mended);

}  // namespace tally
