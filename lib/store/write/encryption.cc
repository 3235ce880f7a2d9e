#include "lib/store/write/encryption.h"

#include <filesystem>
#include <system_error>
#include <utility>

#include "absl/strings/str_cat.h"
#include "lib/store/read/find_commit.h"
#include "lib/store/read/key_tables.h"
#include "lib/support/base/cause.h"
#include "lib/support/base/listener.h"
#include "lib/support/io/disk_file.h"

namespace tally {
namespace {

using crypt::ArchiveKey;

absl::Status RefusePlain(const std::string& name, const char* why) {
  return WithOption("encryption",
                    absl::FailedPreconditionError(name + ": " + why));
}

absl::Status RefusePlainUpdate(const std::string& name, const char* why) {
  return WithCause(kCauseNotEncrypted, RefusePlain(name, why));
}

absl::StatusOr<bool> OpensArchive(const crypt::UserKey::Pointer& key,
                                  const std::string& name,
                                  const ArchiveKey& archive,
                                  const EncryptionOptions& options) {
  crypt::Unlocker none;
  return (options.keys ? *options.keys : none)
      .Opens(key, name, archive.table());
}

// A key that was only given to be tried must not gain access.
absl::StatusOr<std::vector<crypt::UserKey::Pointer>> KeysThatOpen(
    const std::string& name, const std::vector<crypt::UserKey::Pointer>& keys,
    const EncryptionOptions& options) {
  std::vector<crypt::UserKey::Pointer> kept;
  for (size_t i = 0; i < keys.size(); ++i) {
    ASSIGN_OR_RETURN(const bool opens,
                     OpensArchive(keys[i], name, *options.inherited, options));
    if (opens) {
      kept.push_back(keys[i]);
    } else if (options.mended) {
      options.mended(absl::AbortedError(
          absl::StrCat(name, ": key ", i + 1, " of the ", keys.size(),
                       " given did not open it before, and will not now")));
    }
  }
  return kept;
}

absl::StatusOr<ArchiveKey::Pointer> KeyWithNewMaster(
    const std::string& name, const EncryptionOptions& options) {
  crypt::Unlocker none;
  crypt::Unlocker& unlocker = options.keys ? *options.keys : none;
  std::vector<crypt::UserKey::Pointer> keys = options.new_keys;
  if (keys.empty()) {
    ASSIGN_OR_RETURN(keys, unlocker.KeysForNewArchive(name));
    if (options.inherited && keys.size() > 1) {
      ASSIGN_OR_RETURN(keys, KeysThatOpen(name, keys, options));
    }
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
    const absl::Status refusal =
        absl::FailedPreconditionError(name + ": format 1 has no encryption");
    return WithOption("format", WithCause(kCauseFormatCannotEncrypt, refusal));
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

absl::StatusOr<ArchiveKey::Pointer> ChooseKeyForFile(
    const File& out, EncryptionOptions options) {
  const std::string& name = out.name();
  const auto* const file = dynamic_cast<const NewFile*>(&out);
  const std::shared_ptr<const Source> old = file ? file->replaced() : nullptr;
  if (!old) return ChooseArchiveKey(name, options);
  // It was opened before the lock was had, and may have been replaced since.
  std::error_code ignored;
  if (options.key_from &&
      std::filesystem::equivalent(options.key_from->name(), name, ignored)) {
    options.key_from = old;
  }
  ASSIGN_OR_RETURN(ArchiveKey::Pointer key, ChooseArchiveKey(name, options));
  if (!key && options.mode != Encryption::kOff &&
      IsEncrypted(old).value_or(false)) {
    return RefusePlain(name, "is encrypted, and its replacement would not be");
  }
  return key;
}

absl::Status CheckEncryptedUpdate(const std::string& name,
                                  const ArchiveKey& key,
                                  const EncryptionOptions& options) {
  for (const crypt::UserKey::Pointer& wanted : options.new_keys) {
    ASSIGN_OR_RETURN(const bool opens,
                     OpensArchive(wanted, name, key, options));
    if (opens) continue;
    return WithOption(
        "new_keys",
        absl::FailedPreconditionError(
            name + ": a new key does not open it, and an update adds no key"));
  }
  return absl::OkStatus();
}

absl::Status CheckPlainUpdate(const std::string& name,
                              const EncryptionOptions& options) {
  if (AsksToEncrypt(options)) {
    return RefusePlainUpdate(
        name, "is not encrypted, and this change cannot encrypt it");
  }
  if (options.mode != Encryption::kOff && HasUserKeys(options)) {
    return RefusePlainUpdate(name, "is not encrypted, though a key was given");
  }
  return absl::OkStatus();
}

}  // namespace tally
