// Whether a change is encrypted, and with what key. ChangeOptions has the
// rules.

#pragma once

#include <memory>
#include <string>
#include <vector>

#include "format/status.h"
#include "lib/include/tally/keys.h"
#include "lib/include/tally/source.h"
#include "lib/support/base/content.h"
#include "lib/support/crypt/archive_key.h"
#include "lib/support/crypt/unlocker.h"
#include "lib/support/crypt/user_key.h"

namespace tally {

struct EncryptionOptions {
  // As in ChangeOptions.
  std::shared_ptr<crypt::Unlocker> keys;  // Null for none.
  Encryption mode = Encryption::kUnstated;
  std::vector<crypt::UserKey::Pointer> new_keys;
  std::shared_ptr<const Source> key_from;
  bool needs_format_1 = false;
  Reporter mended;  // Hears of damage to the key table of `key_from`.

  // Of the archive that is being written anew, if that is encrypted. The new
  // one keeps its slots and master key, unless the fields above say otherwise.
  crypt::ArchiveKey::Pointer inherited;
  // Whether any of the contents come from an encrypted archive.
  bool encrypted_input = false;
};

// The key for a new archive, or null if it is to be plain.
absl::StatusOr<crypt::ArchiveKey::Pointer> ChooseArchiveKey(
    const std::string& name, const EncryptionOptions& options);

// Fails unless an archive that is not encrypted may be changed.
absl::Status CheckPlainUpdate(const std::string& name,
                              const EncryptionOptions& options);

}  // namespace tally
