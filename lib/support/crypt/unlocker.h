// Finds the master keys of archives with a user's keys. It is what lies behind
// a Keyring, whose promises it keeps.

#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "format/key_table.h"
#include "format/status.h"
#include "lib/include/tally/keys.h"
#include "lib/support/base/content.h"
#include "lib/support/crypt/archive_key.h"
#include "lib/support/crypt/user_key.h"

namespace tally::crypt {

// Thread-safe. Failures begin with `name`, the archive's.
class Unlocker {
 public:
  using Ask =
      std::function<absl::StatusOr<UserKey::Pointer>(const KeyRequest&)>;

  struct Unlocked {
    ArchiveKey::Pointer key;
    size_t slot = 0;  // The one that opened.
  };

  // The first arguments are as in KeyringOptions. It runs Argon2id no more once
  // it has spent `most_wasted_work` on tables that did not open.
  explicit Unlocker(std::vector<UserKey::Pointer> keys = {}, Ask ask = nullptr,
                    Reporter unencrypted = nullptr,
                    uint64_t most_wasted_work = 2 * format::kMaxArgon2Work);

  bool has_keys() const;

  // Unauthenticated if no key opens a slot, and DataLoss if one does and the
  // table's MAC is wrong.
  absl::StatusOr<Unlocked> Unlock(const std::string& name,
                                  const format::KeyTable& table);

  // Whether `key`, which need not be one of its own, opens a slot.
  absl::StatusOr<bool> Opens(const UserKey::Pointer& key,
                             const std::string& name,
                             const format::KeyTable& table);

  // Its keys, for a new archive. Asks if it has none.
  absl::StatusOr<std::vector<UserKey::Pointer>> KeysForNewArchive(
      const std::string& name);

  // A slot that `key` opens, whose id none of `others` has. If that is one of
  // its keys, opening the slot takes no further run of Argon2id.
  absl::StatusOr<format::KeySlot> MakeSlot(
      const UserKey::Pointer& key, const SecretKey& master,
      std::span<const format::KeySlot> others);

  // For an archive that is being read and is not encrypted.
  absl::Status ReportUnencrypted(const std::string& name);

  // How often it has run Argon2id.
  uint64_t runs() const;

 private:
  // A key, and a slot's parameters.
  using Derivation = std::pair<UserKey::Pointer, std::string>;

  absl::Status AskIfEmpty(const KeyRequest& request);
  absl::StatusOr<SecretKey> SlotKey(const UserKey::Pointer& key,
                                    const format::KeySlot& slot);
  absl::StatusOr<std::optional<Unlocked>> TryKeys(
      std::span<const UserKey::Pointer> keys, const std::string& name,
      const format::KeyTable& table);
  // With `slow`, tries also the slots that need a run of Argon2id.
  absl::StatusOr<std::optional<Unlocked>> TrySlots(
      std::span<const UserKey::Pointer> keys, const std::string& name,
      const format::KeyTable& table, bool slow);

  const Ask ask_;
  const Reporter unencrypted_;
  const bool refuses_plain_;
  const uint64_t most_wasted_work_;

  mutable std::mutex mutex_;  // Guards all below.
  std::vector<UserKey::Pointer> keys_;
  std::map<Derivation, SecretKey> derived_;  // From passphrases.
  std::set<std::string> plain_;  // The names that ReportUnencrypted has had.
  uint64_t runs_ = 0;
  uint64_t work_ = 0;
  uint64_t wasted_work_ = 0;  // On tables that did not open.
};

}  // namespace tally::crypt
