// Encrypted archives in memory.

#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "lib/support/crypt/unlocker.h"
#include "lib/support/crypt/user_key.h"
#include "tests/common/recipe.h"

namespace tally::test {

// The key of a key file whose bytes are all `byte`.
inline crypt::UserKey::Pointer FixedKey(char byte = 'k') {
  crypt::SecretKey key;
  key.bytes.fill(byte);
  return crypt::UserKey::OfKey(key);
}

inline std::shared_ptr<crypt::Unlocker> FixedKeys(char byte = 'k') {
  return std::make_shared<crypt::Unlocker>(std::vector{FixedKey(byte)});
}

inline WriteOptions Sealed(WriteOptions options = TinyOptions()) {
  options.encryption = {.keys = FixedKeys(), .mode = Encryption::kOn};
  return options;
}

inline absl::StatusOr<std::unique_ptr<Archive>> OpenSealed(
    std::string bytes, OpenOptions options = {}) {
  options.keys = FixedKeys();
  return OpenBytes(std::move(bytes), std::move(options));
}

inline absl::StatusOr<Files> SealedFiles(std::string bytes,
                                         OpenOptions options = {}) {
  ASSIGN_OR_RETURN(const auto archive,
                   OpenSealed(std::move(bytes), std::move(options)));
  return ReadFiles(*archive);
}

}  // namespace tally::test
