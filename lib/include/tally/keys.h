// Encrypted archives, and the keys that open them. ReaderOptions and
// ChangeOptions take a Keyring. tally.h has the failures that any call may
// return. An encrypted archive adds these:
//
//   Unauthenticated  there is no key, or none opens it; see kKeyPayload
//   DataLoss         also for bytes that were altered, checksums and all
//
// An archive has one random master key, and up to 16 slots that each hold it
// for one passphrase or key file.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "job.h"
#include "source.h"

namespace tally {
inline namespace v1 {

// The type of a payload that Unauthenticated has: "missing" or "wrong".
inline constexpr char kKeyPayload[] = "tally/key";

enum class KeyKind {
  kPassphrase,
  kKeyFile,
  kOther,  // Of a slot that a later release made.
};

// What Argon2id spends on each try of a passphrase.
struct PassphraseCost {
  uint64_t memory = 256 << 20;  // Bytes: whole KiB, from 8 KiB to 1 GiB.
  uint32_t passes = 3;          // From 1 to 16.
};

// A passphrase, or what a key file holds. Copies are cheap, and share memory
// that is wiped with the last of them. The functions fail with InvalidArgument,
// and never put a secret in a message.
class Key {
 public:
  static constexpr size_t kMostPassphraseBytes = 1024;

  // Takes the bytes as they are: Unicode is not normalised. They may not be
  // empty, nor hold a NUL or a line break. `cost` is for the slots that it is
  // put in.
  static absl::StatusOr<Key> FromPassphrase(std::string_view passphrase,
                                            const PassphraseCost& cost = {});
  // The file's first line, less a UTF-8 byte order mark and LF or CR LF. It is
  // read once, so it may be a pipe.
  static absl::StatusOr<Key> FromPassphraseFile(
      const std::string& path, const PassphraseCost& cost = {});

  // Reads a file that GenerateKeyFile made, likewise. Any other is refused.
  static absl::StatusOr<Key> FromKeyFile(const std::string& path);
  // The same, from the file's contents.
  static absl::StatusOr<Key> FromKeyText(std::string_view text);

  // Writes a new random key, durably, to a file that only its owner can read.
  // AlreadyExists if there is a file of that name.
  static absl::StatusOr<Key> GenerateKeyFile(const std::string& path);

  KeyKind kind() const;
  // False for a passphrase that another keyboard may spell in other bytes.
  bool is_ascii() const;

 private:
  friend struct Internals;
  struct State;

  explicit Key(std::shared_ptr<const State> state);

  std::shared_ptr<const State> state_;
};

// Why a keyring asks for a key.
struct KeyRequest {
  std::string archive = {};  // What messages call it.
  bool is_new = false;       // It is about to be encrypted with the answer.
  // False if none of its slots is a passphrase's.
  bool takes_passphrase = true;
};

// The callbacks are called from any thread but one at a time, and must not use
// the keyring.
struct KeyringOptions {
  std::vector<Key> keys = {};

  // Is called if a key is needed and there is none. Its key joins the keyring,
  // so it is not called again. Its failure fails the call that needed the key.
  std::function<absl::StatusOr<Key>(const KeyRequest&)> ask = nullptr;

  // Once there is a key, hears of each archive that is read and is not
  // encrypted, as whoever holds the file may have forged it. If this is empty
  // and `keys` is not, a Reader or a ReaderSet refuses such an archive with
  // FailedPrecondition, and a merge tells JobOptions::notice.
  std::function<void(const absl::Status&)> unencrypted = nullptr;
};

// The keys to try on archives. Thread-safe. Copies are cheap, and share what
// has been derived, so archives with a slot in common cost one run of Argon2id
// together. It makes one run at a time.
//
// One archive can ask for at most 16 GiB of memory times passes, for each
// passphrase. Once a keyring has spent twice that on archives that did not
// open, it makes no more runs, and fails with ResourceExhausted if it needs
// one. Only a new keyring starts that count again.
class Keyring {
 public:
  Keyring() = default;      // Has no key.
  Keyring(const Key& key);  // NOLINT(google-explicit-constructor)
  explicit Keyring(const KeyringOptions& options);

 private:
  friend struct Internals;
  struct State;

  std::shared_ptr<State> state_;
};

// Whether a call that writes is to encrypt. ChangeOptions has the rules.
enum class Encryption {
  kUnstated,
  kOn,   // --encrypt
  kOff,  // --no-encrypt
};

struct KeySlotInfo {
  std::string id = {};  // Eight hexadecimal digits.
  KeyKind kind = KeyKind::kPassphrase;
  PassphraseCost cost = {};  // For a passphrase. Otherwise both are 0.
  // Whether it is the one by which the keyring opened the archive.
  bool opened = false;
};

struct KeyList {
  std::vector<KeySlotInfo> slots = {};  // None if it is not encrypted.
  // Whether a key has shown that no one without a key changed the list.
  bool authenticated = false;
};

struct KeyOptions {
  Keyring keys = {};  // What opens the archive.
  bool lock = true;   // As in ChangeOptions.
  JobOptions job = {};
};

// Needs no key, and never asks for one. If there are keys, one must be right.
absl::StatusOr<KeyList> ListKeys(std::shared_ptr<const Source> archive,
                                 const KeyOptions& options = {});

// These change the slots in place, and make no commit. The change is durable
// when they return, and a crash leaves the old slots or the new. Both fail with
// FailedPrecondition if the archive is not encrypted.

// Lets `key` open the archive too. AlreadyExists if it does so now.
// ResourceExhausted if there is no free slot, or if the passphrases would cost
// more than a keyring allows.
absl::StatusOr<KeySlotInfo> AddKey(const std::string& archive, const Key& key,
                                   const KeyOptions& options);

// Overwrites a slot. NotFound if none has this id, and FailedPrecondition if it
// is the last. The master key stays, so whoever has had it, or has the removed
// key and an older copy of the file, can read even what is added later. Only
// Compact or CompactKeeping with Encryption::kOn and a new key ends that.
absl::Status RemoveKey(const std::string& archive, std::string_view id,
                       const KeyOptions& options);

}  // namespace v1
}  // namespace tally
