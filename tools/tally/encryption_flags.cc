#include "tools/tally/encryption_flags.h"

#include <filesystem>
#include <system_error>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "lib/include/tally/reader.h"
#include "lib/include/tally/remote.h"
#include "tools/tally/input.h"
#include "tools/tally/remote_flags.h"
#include "tools/tally/status.h"

namespace tally::cli {
namespace {

// Whoever can open the one archive can open the other, so the user should see
// who that is.
absl::Status NameCopiedKeys(const ChangeOptions& options,
                            const Feedback& feedback) {
  ASSIGN_OR_RETURN(const KeyList list, ListKeys(options.key_from));
  if (list.slots.empty()) return absl::OkStatus();  // The change will fail.
  std::vector<std::string> ids;
  ids.reserve(list.slots.size());
  for (const KeySlotInfo& slot : list.slots) ids.push_back(slot.id);
  feedback.Note(absl::StrCat("using the keys of ", options.key_from->name(),
                             ": ", absl::StrJoin(ids, ", ")));
  return absl::OkStatus();
}

// 0 for what is not an encrypted archive in a local file.
size_t CountKeysAt(const std::string& path) {
  if (path == "-" || !IsArchive(path)) return 0;
  const auto archive = OpenFileSource(path);
  return archive.ok() ? ListKeys(*archive).value_or(KeyList()).slots.size() : 0;
}

}  // namespace

Writes NewOrUpdate(const std::string& archive) {
  std::error_code ignored;
  return archive != "-" && std::filesystem::exists(archive, ignored)
             ? Writes::kUpdate
             : Writes::kNew;
}

ReplacedKeys::ReplacedKeys(std::string path)
    : path_(std::move(path)), before_(CountKeysAt(path_)) {}

void ReplacedKeys::Tell(const Feedback& feedback) const {
  if (before_ == 0) return;
  const size_t after = CountKeysAt(path_);
  if (after == 0) {
    feedback.Note(path_ + ": is no longer encrypted");
  } else if (after < before_) {
    feedback.Note(absl::StrCat(path_, ": had ", before_, " keys, and now has ",
                               after, "; 'tally key add' adds others"));
  }
}

void EncryptionFlags::Declare(Arguments& arguments) {
  arguments.Switch("--encrypt",
                   "Encrypt a new archive for the keys that are given, or ask "
                   "for a passphrase.",
                   encrypt_);
  arguments.Option("--key-from", "ARCHIVE",
                   "Encrypt it with the keys of that archive, so that a "
                   "passphrase is checked once for both.",
                   [this](const std::string& path) {
                     key_from_ = path;
                     return path.empty()
                                ? absl::InvalidArgumentError("is empty")
                                : absl::OkStatus();
                   });
  arguments.Later("--encrypt,--key-from");
  DeclareNoEncrypt(arguments);
}

void EncryptionFlags::DeclareNoEncrypt(Arguments& arguments) {
  arguments.Switch(
      "--no-encrypt",
      "Write in the clear, even if a key is given or an input is "
      "encrypted. An update leaves an encrypted archive encrypted.",
      no_encrypt_);
  arguments.Later("--no-encrypt");
}

absl::Status EncryptionFlags::RefuseConflicts() const {
  if (!encrypts()) return absl::OkStatus();
  if (no_encrypt_) {
    return absl::InvalidArgumentError(
        "--no-encrypt does not go with a flag that encrypts");
  }
  if (key_from_ && !new_keys_.empty()) {
    return absl::InvalidArgumentError("--key-from does not go with a new key");
  }
  return absl::OkStatus();
}

absl::Status EncryptionFlags::Apply(Writes writes, const Feedback& feedback,
                                    ChangeOptions& options) const {
  RETURN_IF_ERROR(RefuseConflicts());
  options.keys = SharedKeys();
  if (no_encrypt_) options.encryption = Encryption::kOff;
  if (!encrypts()) return absl::OkStatus();
  options.encryption = Encryption::kOn;
  if (writes == Writes::kUpdate) return absl::OkStatus();
  if (key_from_) {
    RETURN_IF_ERROR(ClaimInput(*key_from_, InputUse::kData));
    ASSIGN_OR_RETURN(options.key_from, OpenSource(*key_from_, SharedRemote()));
    return NameCopiedKeys(options, feedback);
  }
  ASSIGN_OR_RETURN(options.new_keys, new_keys_.Read());
  for (const Key& key : new_keys_.empty() ? GivenKeys() : options.new_keys) {
    WarnIfNotAscii(key);
  }
  return absl::OkStatus();
}

}  // namespace tally::cli
