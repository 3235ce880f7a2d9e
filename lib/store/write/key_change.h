// Changes who can open an archive, without a commit. tally/keys.h has the
// contracts. The caller holds the lock of `file`.

#pragma once

#include <memory>
#include <string_view>

#include "format/key_table.h"
#include "format/status.h"
#include "lib/store/read/archive.h"
#include "lib/support/crypt/user_key.h"
#include "lib/support/io/file.h"

namespace tally {

absl::StatusOr<format::KeySlot> AddKeySlot(const std::shared_ptr<File>& file,
                                           const crypt::UserKey::Pointer& key,
                                           const OpenOptions& options);

absl::Status RemoveKeySlot(const std::shared_ptr<File>& file,
                           std::string_view id, const OpenOptions& options);

}  // namespace tally
