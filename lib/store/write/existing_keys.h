// The rules of encryption that concern an archive which is already there.

#pragma once

#include <string>

#include "format/status.h"
#include "lib/store/write/encryption.h"
#include "lib/support/crypt/archive_key.h"
#include "lib/support/io/file.h"

namespace tally {

// As ChooseArchiveKey, with regard to any file that `out` is to replace. If
// `key_from` names that file, it is read as it is under the lock. If it is
// encrypted, a plain result needs Encryption::kOff.
absl::StatusOr<crypt::ArchiveKey::Pointer> ChooseKeyForFile(
    const File& out, EncryptionOptions options);

// An update adds no slot, so it fails unless each of the new keys has one.
absl::Status CheckEncryptedUpdate(const std::string& name,
                                  const crypt::ArchiveKey& key,
                                  const EncryptionOptions& options);

}  // namespace tally
