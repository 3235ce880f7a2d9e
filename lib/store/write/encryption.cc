#include "lib/store/write/encryption.h"

#include <utility>

#include "lib/store/read/find_commit.h"
#include "lib/store/read/key_tables.h"
#include "lib/support/base/listener.h"

namespace tally {
namespace {

using crypt::ArchiveKey;

absl::Status RefusePlain(const std::string& name, const char* why) {
  return WithOption("encryption",
                    absl::FailedPreconditionError(name + ": " + why));
}

absl::StatusOr<ArchiveKey::Pointer> KeyWithNewMaster(
    const std::string& name, const EncryptionOptions& options) {
  crypt::Unlocker none;
  crypt::Unlocker& unlocker = options.keys ? *options.keys : none;
  std::vector<crypt::UserKey::Pointer> keys = options.new_keys;
  if (keys.empty()) {
    ASSIGN_OR_RETURN(keys, unlocker.KeysForNewArchive(name));
  }
  const crypt::SecretKey master = crypt::SecretKey::Random();
  std::vector<format::KeySlot> slots;
  for (const crypt::UserKey::Pointer& key : keys) {
    const auto slot = unlocker.MakeSlot(key, master, slots);
    RETURN_IF_ERROR(About(name, slot.status()));
    slots.push_back(*slot);
  }
  return ArchiveKey::ForNewArchive(master, std::move(slots));
}

ArchiveKey::Pointer KeyLike(const ArchiveKey& other) {
  return ArchiveKey::ForNewArchive(other.master(), other.table().slots);
}

bool HasUserKeys(const EncryptionOptions& options) {
  return options.keys && options.keys->has_keys();
}

bool AsksToEncrypt(const EncryptionOptions& options) {
  return options.mode == Encryption::kOn || options.key_from ||
         !options.new_keys.empty();
}

}  // namespace

absl::StatusOr<ArchiveKey::Pointer> ChooseArchiveKey(
    const std::string& name, const EncryptionOptions& options) {
  const bool keeps = options.inherited && options.mode != Encryption::kOff;
  if (options.needs_format_1 && (AsksToEncrypt(options) || keeps)) {
    return WithOption("format", absl::FailedPreconditionError(
                                    name + ": format 1 has no encryption"));
  }
  if (options.key_from) {
    const Source& other = *options.key_from;
    ASSIGN_OR_RETURN(const bool encrypted, IsEncrypted(options.key_from));
    if (!encrypted) {
      return WithOption(
          "key_from", absl::FailedPreconditionError(
                          other.name() + ": is not encrypted, so has no keys"));
    }
    ASSIGN_OR_RETURN(const ArchiveKey::Pointer key,
                     UnlockArchive(other, options.keys.get(), options.mended));
    return KeyLike(*key);
  }
  if (AsksToEncrypt(options)) return KeyWithNewMaster(name, options);
  if (keeps) return KeyLike(*options.inherited);
  if (options.mode == Encryption::kOff) return nullptr;
  if (options.encrypted_input) {
    return RefusePlain(name, "would not be encrypted, though an input is");
  }
  if (HasUserKeys(options)) {
    return RefusePlain(name, "would not be encrypted, though a key was given");
  }
  return nullptr;
}

absl::Status CheckPlainUpdate(const std::string& name,
                              const EncryptionOptions& options) {
  if (AsksToEncrypt(options)) {
    return RefusePlain(name,
                       "is not encrypted, and this change cannot encrypt it");
  }
  if (options.mode != Encryption::kOff && HasUserKeys(options)) {
    return RefusePlain(name, "is not encrypted, though a key was given");
  }
  return absl::OkStatus();
}

}  // namespace tally
