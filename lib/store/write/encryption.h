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
#include "lib/support/io/file.h"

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

// As ChooseArchiveKey, with regard to any file that `out` is to replace. If
// `key_from` names that file, it is read as it is under the lock. If it is
// encrypted, a plain result needs Encryption::kOff.
absl::StatusOr<crypt::ArchiveKey::Pointer> ChooseKeyForFile(
    const File& out, EncryptionOptions options);

// An update adds no slot, so it fails unless each of the new keys has one.
absl::Status CheckEncryptedUpdate(const std::string& name,
                                  const crypt::ArchiveKey& key,
                                  const EncryptionOptions& options);

// Fails unless an archive that is not encrypted may be changed.
absl::Status CheckPlainUpdate(const std::string& name,
                              const EncryptionOptions& options);

}  // namespace tally
