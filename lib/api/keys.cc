#include "lib/api/keys.h"

#include <algorithm>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "lib/api/guard.h"
#include "lib/api/internals.h"
#include "lib/api/job.h"
#include "lib/api/values.h"
#include "lib/store/read/find_commit.h"
#include "lib/store/read/key_tables.h"
#include "lib/store/write/key_change.h"
#include "lib/support/io/disk_file.h"

namespace tally::api {
namespace {

// Without repeats: a key with two slots would outlast the removal of one.
std::vector<crypt::UserKey::Pointer> UserKeysOf(const std::vector<Key>& keys) {
  std::vector<crypt::UserKey::Pointer> own;
  own.reserve(keys.size());
  for (const Key& key : keys) {
    const crypt::UserKey::Pointer& next = Internals::UserKeyOf(key);
    const auto same = [&](const auto& kept) {
      return kept->HasSecretOf(*next);
    };
    if (std::ranges::none_of(own, same)) own.push_back(next);
  }
  return own;
}

crypt::Unlocker::Ask GuardAsk(const decltype(KeyringOptions::ask)& ask) {
  if (!ask) return nullptr;
  return [ask](const KeyRequest& request)
             -> absl::StatusOr<crypt::UserKey::Pointer> {
    const absl::StatusOr<Key> key = CallOut([&] { return ask(request); });
    if (!key.ok()) return NotCancelled(key.status());
    return Internals::UserKeyOf(*key);
  };
}

KeySlotInfo SlotInfoOf(const format::KeySlot& slot) {
  KeySlotInfo info = {
      .id = slot.id(), .kind = KindOf(slot.kind), .cost = {0, 0}};
  if (info.kind == KeyKind::kPassphrase) {
    info.cost = {uint64_t{slot.cost.kib} << 10, slot.cost.passes};
  }
  return info;
}

absl::StatusOr<KeyList> ListKeysJob(std::shared_ptr<const Source> archive,
                                    const KeyOptions& options, Job& job) {
  ASSIGN_OR_RETURN(const auto source, GuardSource(std::move(archive)));
  KeyList list;
  ASSIGN_OR_RETURN(const bool encrypted, IsEncrypted(source));
  if (!encrypted) return list;
  ASSIGN_OR_RETURN(const FoundKeyTable found,
                   ReadKeyTable(*source, job.notices()));
  for (const format::KeySlot& slot : found.table.slots) {
    list.slots.push_back(SlotInfoOf(slot));
  }
  const auto keys = Internals::UnlockerOf(options.keys);
  if (keys && keys->has_keys()) {
    ASSIGN_OR_RETURN(const crypt::Unlocker::Unlocked unlocked,
                     keys->Unlock(source->name(), found.table));
    list.slots[unlocked.slot].opened = list.authenticated = true;
  }
  return list;
}

// Runs `change(file, options for opening it)` under the lock.
template <typename Change>
auto ChangeKeys(const std::string& archive, const KeyOptions& options,
                const Change& change) {
  using Result = decltype(change(nullptr, OpenOptions()));
  return RunJob(options.job, [&](Job& job) -> Result {
    RETURN_IF_ERROR(CheckOutputPath(archive));
    ASSIGN_OR_RETURN(
        const std::shared_ptr<File> file,
        OpenForUpdate(archive, job.notices(),
                      options.lock ? Locking::kOn : Locking::kOff));
    return change(file,
                  OpenOptions{.mended = job.notices(),
                              .keys = Internals::UnlockerOf(options.keys)});
  });
}

}  // namespace

absl::StatusOr<EncryptionOptions> EncryptionOptionsOf(
    const ChangeOptions& options, Job& job) {
  const bool has_new_keys = !options.new_keys.empty();
  if (options.encryption < Encryption::kUnstated ||
      options.encryption > Encryption::kOff) {
    return absl::InvalidArgumentError("no such kind of encryption");
  }
  if (options.key_from && has_new_keys) {
    return absl::InvalidArgumentError(
        "an archive cannot both take another's keys and have new ones");
  }
  if (options.encryption == Encryption::kOff &&
      (options.key_from || has_new_keys)) {
    return absl::InvalidArgumentError(
        "an archive that is not to be encrypted can have no keys");
  }
  EncryptionOptions own = {
      .keys = Internals::UnlockerOf(options.keys),
      .mode = options.encryption,
      .new_keys = UserKeysOf(options.new_keys),
      .needs_format_1 = options.format == format::kFirstFormat,
      .mended = job.notices()};
  if (options.key_from) {
    ASSIGN_OR_RETURN(own.key_from, GuardSource(options.key_from));
  }
  return own;
}

absl::Status CheckEncrypted(const Archive& archive, crypt::Unlocker* keys) {
  if (keys == nullptr || archive.key()) return absl::OkStatus();
  return keys->ReportUnencrypted(archive.name());
}

}  // namespace tally::api

namespace tally {
inline namespace v1 {

struct Keyring::State : crypt::Unlocker {
  using Unlocker::Unlocker;
};

std::shared_ptr<crypt::Unlocker> Internals::UnlockerOf(const Keyring& keyring) {
  return keyring.state_;
}

Keyring::Keyring(const Key& key) : Keyring(KeyringOptions{.keys = {key}}) {}

Keyring::Keyring(const KeyringOptions& options)
    : state_(std::make_shared<State>(
          api::UserKeysOf(options.keys), api::GuardAsk(options.ask),
          api::SerializedReporter(options.unencrypted))) {}

absl::StatusOr<KeyList> ListKeys(std::shared_ptr<const Source> archive,
                                 const KeyOptions& options) {
  return api::RunJob(options.job, [&](api::Job& job) {
    return api::ListKeysJob(std::move(archive), options, job);
  });
}

absl::StatusOr<KeySlotInfo> AddKey(const std::string& archive, const Key& key,
                                   const KeyOptions& options) {
  const auto add = [&](const std::shared_ptr<File>& file,
                       const OpenOptions& open) -> absl::StatusOr<KeySlotInfo> {
    ASSIGN_OR_RETURN(const format::KeySlot slot,
                     AddKeySlot(file, Internals::UserKeyOf(key), open));
    return api::SlotInfoOf(slot);
  };
  return api::ChangeKeys(archive, options, add);
}

absl::Status RemoveKey(const std::string& archive, std::string_view id,
                       const KeyOptions& options) {
  const auto remove = [&](const std::shared_ptr<File>& file,
                          const OpenOptions& open) {
    return RemoveKeySlot(file, id, open);
  };
  return api::ChangeKeys(archive, options, remove);
}

}  // namespace v1
}  // namespace tally
