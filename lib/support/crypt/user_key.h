// What a user holds: a passphrase, or the key in a key file.

#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "format/key_table.h"
#include "format/status.h"
#include "lib/support/crypt/primitives.h"

namespace tally::crypt {

// Is wiped when it is destroyed. The failures are InvalidArgument.
class UserKey {
 public:
  using Pointer = std::shared_ptr<const UserKey>;

  // `cost` is for new slots.
  static absl::StatusOr<Pointer> OfPassphrase(std::string_view passphrase,
                                              format::Argon2Cost cost);
  static Pointer OfKey(const SecretKey& key);
  // From the contents of a key file, and back.
  static absl::StatusOr<Pointer> OfKeyText(std::string_view text);
  static std::string KeyText(const SecretKey& key);

  UserKey(const UserKey&) = delete;
  UserKey& operator=(const UserKey&) = delete;
  ~UserKey() { Wipe(passphrase_); }

  format::SlotKind kind() const {
    return passphrase_.empty() ? format::SlotKind::kKeyFile
                               : format::SlotKind::kPassphrase;
  }
  format::Argon2Cost cost() const { return cost_; }
  bool is_ascii() const;
  // Whether a passphrase begins or ends with white space.
  bool is_padded() const;
  // Whatever their costs.
  bool HasSecretOf(const UserKey& other) const;

  // The key that would open `slot`, which is of this kind. For a passphrase
  // that is a run of Argon2id, which fails as HashPassphrase does.
  absl::StatusOr<SecretKey> SlotKey(const format::KeySlot& slot) const;

 private:
  UserKey() = default;

  std::vector<char> passphrase_;
  format::Argon2Cost cost_;
  SecretKey key_;
};

}  // namespace tally::crypt
