// What lies behind the public handles.

#pragma once

#include <memory>

#include "lib/include/tally/keys.h"
#include "lib/include/tally/reader.h"
#include "lib/store/read/archive.h"
#include "lib/store/read/archive_list.h"
#include "lib/support/crypt/unlocker.h"
#include "lib/support/crypt/user_key.h"

namespace tally {
inline namespace v1 {

struct Internals {
  static const std::shared_ptr<const Archive>& ArchiveOf(const Reader& reader);
  static Reader ReaderOf(std::shared_ptr<const Archive> archive);
  static OpenOptions OptionsOf(const ReaderOptions& options);
  // Subsets have exact weights.
  static ArchiveList ListOf(const ReaderSet& readers);

  static Key KeyOf(crypt::UserKey::Pointer key);
  static const crypt::UserKey::Pointer& UserKeyOf(const Key& key);
  // Null for a default keyring.
  static std::shared_ptr<crypt::Unlocker> UnlockerOf(const Keyring& keyring);
};

}  // namespace v1
}  // namespace tally
