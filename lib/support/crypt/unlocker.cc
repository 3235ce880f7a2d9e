#include "lib/support/crypt/unlocker.h"

#include <algorithm>
#include <memory>

#include "absl/strings/cord.h"
#include "absl/strings/str_cat.h"
#include "lib/support/base/cause.h"
#include "lib/support/base/listener.h"

namespace tally::crypt {
namespace {

using format::KeySlot;
using format::SlotKind;

absl::Status KeyFailure(const std::string& name, const char* cause,
                        absl::string_view what) {
  absl::Status status =
      absl::UnauthenticatedError(absl::StrCat(name, ": ", what));
  status.SetPayload(kKeyPayload, absl::Cord(cause));
  return status;
}

bool HasSlotOfKind(const format::KeyTable& table, SlotKind kind) {
  return std::ranges::count(table.slots, kind, &KeySlot::kind) > 0;
}

absl::Status WrongKey(const std::string& name, const format::KeyTable& table,
                      std::span<const UserKey::Pointer> keys) {
  if (keys.size() > 1) {
    return KeyFailure(name, "wrong", "wrong keys: none of them opens it");
  }
  const SlotKind kind = keys[0]->kind();
  const char* const noun =
      kind == SlotKind::kPassphrase ? "passphrase" : "key file";
  if (!HasSlotOfKind(table, kind)) {
    return KeyFailure(name, "wrong",
                      absl::StrCat("wrong key: no ", noun, " opens it"));
  }
  const char* const hint = keys[0]->is_padded()
                               ? " (the white space at its start or end counts)"
                               : "";
  return KeyFailure(name, "wrong", absl::StrCat("wrong ", noun, hint));
}

absl::Status NotEncrypted(const std::string& name) {
  return WithOption("unencrypted",
                    absl::FailedPreconditionError(
                        name + ": is not encrypted, though a key was given"));
}

}  // namespace

Unlocker::Unlocker(std::vector<UserKey::Pointer> keys, Ask ask,
                   Reporter unencrypted, uint64_t most_wasted_work)
    : ask_(std::move(ask)),
      unencrypted_(std::move(unencrypted)),
      refuses_plain_(!keys.empty() && !unencrypted_),
      most_wasted_work_(most_wasted_work),
      keys_(std::move(keys)) {}

bool Unlocker::has_keys() const {
  const std::lock_guard lock(mutex_);
  return !keys_.empty();
}

uint64_t Unlocker::runs() const {
  const std::lock_guard lock(mutex_);
  return runs_;
}

absl::Status Unlocker::AskIfEmpty(const KeyRequest& request) {
  if (!keys_.empty()) return absl::OkStatus();
  if (!ask_) {
    return KeyFailure(request.archive, "missing",
                      request.is_new ? "there is no key to encrypt it with"
                                     : "is encrypted, and no key was given");
  }
  ASSIGN_OR_RETURN(UserKey::Pointer key, ask_(request));
  keys_.push_back(std::move(key));
  for (const std::string& name : plain_) unencrypted_(NotEncrypted(name));
  return absl::OkStatus();
}

absl::StatusOr<SecretKey> Unlocker::SlotKey(const UserKey::Pointer& key,
                                            const KeySlot& slot) {
  if (slot.kind != SlotKind::kPassphrase) return key->SlotKey(slot);
  Derivation derivation = {key, slot.Parameters()};
  if (const auto it = derived_.find(derivation); it != derived_.end()) {
    return it->second;
  }
  ASSIGN_OR_RETURN(SecretKey derived, key->SlotKey(slot));
  ++runs_;
  work_ += slot.cost.work();
  if (std::ranges::count(keys_, key) > 0) {
    derived_.emplace(std::move(derivation), derived);
  }
  return derived;
}

absl::StatusOr<std::optional<Unlocker::Unlocked>> Unlocker::TrySlots(
    std::span<const UserKey::Pointer> keys, const std::string& name,
    const format::KeyTable& table, bool slow) {
  for (size_t i = 0; i < table.slots.size(); ++i) {
    const KeySlot& slot = table.slots[i];
    const std::string parameters = slot.Parameters();
    for (const UserKey::Pointer& key : keys) {
      if (key->kind() != slot.kind) continue;
      if (slot.kind == SlotKind::kPassphrase &&
          !derived_.contains({key, parameters})) {
        if (!slow) continue;
        if (wasted_work_ >= most_wasted_work_) {
          return absl::ResourceExhaustedError(
              name + ": not tried, as the passphrase has failed on too many " +
              "archives");
        }
      }
      const absl::StatusOr<SecretKey> slot_key = SlotKey(key, slot);
      RETURN_IF_ERROR(About(name, slot_key.status()));
      SecretKey master;
      if (!Unseal(*slot_key, slot.nonce, View(slot.sealed_key),
                  master.bytes.data(), parameters)) {
        continue;
      }
      auto opened = std::make_shared<ArchiveKey>(master, table);
      if (!AreEqual(opened->table().mac, table.mac)) {
        return About(name,
                     WithCause(kCauseKeyTableAltered,
                               Damaged(format::kKeyTableOffsets[0],
                                       "the key table has been altered")));
      }
      return Unlocked{std::move(opened), i};
    }
  }
  return std::nullopt;
}

absl::StatusOr<std::optional<Unlocker::Unlocked>> Unlocker::TryKeys(
    std::span<const UserKey::Pointer> keys, const std::string& name,
    const format::KeyTable& table) {
  auto found = TrySlots(keys, name, table, /*slow=*/false);
  if (!found.ok() || *found) return found;
  return TrySlots(keys, name, table, /*slow=*/true);
}

absl::StatusOr<bool> Unlocker::Opens(const UserKey::Pointer& key,
                                     const std::string& name,
                                     const format::KeyTable& table) {
  const std::lock_guard lock(mutex_);
  ASSIGN_OR_RETURN(const auto found, TryKeys({&key, 1}, name, table));
  return found.has_value();
}

absl::StatusOr<Unlocker::Unlocked> Unlocker::Unlock(
    const std::string& name, const format::KeyTable& table) {
  const std::lock_guard lock(mutex_);
  RETURN_IF_ERROR(AskIfEmpty(
      {.archive = name,
       .takes_passphrase = HasSlotOfKind(table, SlotKind::kPassphrase)}));
  const uint64_t work_before = work_;
  const auto found = TryKeys(keys_, name, table);
  if (found.ok() && *found) return **found;
  wasted_work_ += work_ - work_before;
  return found.ok() ? WrongKey(name, table, keys_) : found.status();
}

absl::StatusOr<std::vector<UserKey::Pointer>> Unlocker::KeysForNewArchive(
    const std::string& name) {
  const std::lock_guard lock(mutex_);
  RETURN_IF_ERROR(AskIfEmpty({.archive = name, .is_new = true}));
  return keys_;
}

absl::StatusOr<KeySlot> Unlocker::MakeSlot(const UserKey::Pointer& key,
                                           const SecretKey& master,
                                           std::span<const KeySlot> others) {
  if (others.size() >= format::kMaxKeySlots) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "an archive can have at most ", format::kMaxKeySlots, " keys"));
  }
  if (format::Argon2Work(others) + key->cost().work() >
      format::kMaxArgon2Work) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "its passphrases would cost more than ", format::kMaxArgon2Work >> 20,
        " GiB of memory times passes"));
  }
  KeySlot slot = {.kind = key->kind(), .cost = key->cost()};
  do {
    FillRandom(slot.salt);
  } while (std::ranges::count(others, slot.id(), &KeySlot::id) > 0);
  FillRandom(slot.nonce);
  const std::lock_guard lock(mutex_);
  ASSIGN_OR_RETURN(const SecretKey slot_key, SlotKey(key, slot));
  Seal(slot_key, slot.nonce, View(master.bytes), slot.sealed_key.data(),
       slot.Parameters());
  return slot;
}

absl::Status Unlocker::ReportUnencrypted(const std::string& name) {
  if (refuses_plain_) return NotEncrypted(name);
  if (!unencrypted_) return absl::OkStatus();
  const std::lock_guard lock(mutex_);
  // With no key yet, AskIfEmpty tells of it.
  if (plain_.insert(name).second && !keys_.empty()) {
    unencrypted_(NotEncrypted(name));
  }
  return absl::OkStatus();
}

}  // namespace tally::crypt
