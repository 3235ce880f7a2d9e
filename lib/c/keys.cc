#include "lib/c/keys.h"

#include <algorithm>
#include <cstdint>
#include <memory>
#include <string_view>

#include "lib/c/batch.h"
#include "lib/c/call.h"
#include "lib/c/io.h"

struct tally_key {
  const tally::Key key;
};

struct tally_keyring {
  const tally::Keyring keys;
};

namespace tally::c {
namespace {

// In the order of tally_slot_kind.
constexpr KeyKind kSlotKindsInC[] = {KeyKind::kPassphrase, KeyKind::kKeyFile,
                                     KeyKind::kOther};

// Runs `make`, which returns a Key, as the body of a call that gives one.
template <typename Make>
tally_error* GiveKey(tally_key** out, const Make& make) {
  return Give(out, [&]() -> absl::StatusOr<tally_key*> {
    ASSIGN_OR_RETURN(const Key key, make());
    return new tally_key{key};
  });
}

absl::StatusOr<PassphraseCost> PassphraseCostOf(
    const tally_passphrase_cost* given) {
  ASSIGN_OR_RETURN(const tally_passphrase_cost fields, Load(given));
  PassphraseCost cost;
  SetIfGiven(cost.memory, fields.memory);
  // Too many stay too many, for the key to refuse.
  SetIfGiven(cost.passes, std::min<uint64_t>(fields.passes, UINT32_MAX));
  return cost;
}

absl::StatusOr<Key> AskCallerForKey(const tally_keyring_options& given,
                                    const KeyRequest& request) {
  const tally_key_request asked = {request.archive.c_str(), request.is_new,
                                   request.takes_passphrase};
  tally_key* key = nullptr;
  tally_error* const error = given.ask(given.context, &asked, &key);
  const std::unique_ptr<tally_key> owned(key);
  RETURN_IF_ERROR(TakeError(request.archive, error));
  RETURN_IF_ERROR(Need(key));
  return key->key;
}

absl::StatusOr<KeyOptions> KeyOptionsOf(const tally_key_options* given) {
  ASSIGN_OR_RETURN(const tally_key_options fields, Load(given));
  RETURN_IF_ERROR(CheckFlags(fields.flags, TALLY_KEY_NO_LOCK));
  KeyOptions options = {.keys = KeyringOf(fields.keyring),
                        .lock = !(fields.flags & TALLY_KEY_NO_LOCK)};
  ASSIGN_OR_RETURN(options.job, JobOf(fields.job));
  return options;
}

tally_key_slot KeySlotItem(const KeySlotInfo& slot, Arena& arena) {
  const auto kind = std::ranges::find(kSlotKindsInC, slot.kind);
  return {.id = arena.CopyName(slot.id),
          .kind = static_cast<uint32_t>(kind - kSlotKindsInC),
          .opened = slot.opened,
          .memory = slot.cost.memory,
          .passes = slot.cost.passes};
}

using MadeKey = absl::StatusOr<Key>;

}  // namespace

std::vector<Key> KeysOf(const tally_key* const* list) {
  std::vector<Key> keys;
  while (list != nullptr && *list != nullptr) keys.push_back((*list++)->key);
  return keys;
}

Keyring KeyringOf(const tally_keyring* given) {
  return given != nullptr ? given->keys : Keyring();
}

}  // namespace tally::c

namespace c = tally::c;

tally_error* tally_key_from_passphrase(tally_bytes passphrase,
                                       const tally_passphrase_cost* cost,
                                       tally_key** key) {
  return c::GiveKey(key, [&]() -> c::MadeKey {
    ASSIGN_OR_RETURN(const std::string_view bytes, c::ViewOf(passphrase));
    ASSIGN_OR_RETURN(const auto own, c::PassphraseCostOf(cost));
    return tally::Key::FromPassphrase(bytes, own);
  });
}

tally_error* tally_key_from_passphrase_file(const char* path,
                                            const tally_passphrase_cost* cost,
                                            tally_key** key) {
  return c::GiveKey(key, [&]() -> c::MadeKey {
    RETURN_IF_ERROR(c::Need(path));
    ASSIGN_OR_RETURN(const auto own, c::PassphraseCostOf(cost));
    return tally::Key::FromPassphraseFile(path, own);
  });
}

tally_error* tally_key_from_file(const char* path, tally_key** key) {
  return c::GiveKey(key, [&]() -> c::MadeKey {
    RETURN_IF_ERROR(c::Need(path));
    return tally::Key::FromKeyFile(path);
  });
}

tally_error* tally_key_from_text(tally_bytes text, tally_key** key) {
  return c::GiveKey(key, [&]() -> c::MadeKey {
    ASSIGN_OR_RETURN(const std::string_view bytes, c::ViewOf(text));
    return tally::Key::FromKeyText(bytes);
  });
}

tally_error* tally_key_generate(const char* path, tally_key** key) {
  return c::GiveKey(key, [&]() -> c::MadeKey {
    RETURN_IF_ERROR(c::Need(path));
    return tally::Key::GenerateKeyFile(path);
  });
}

void tally_key_free(tally_key* key) { delete key; }

tally_error* tally_keyring_new(const tally_keyring_options* options,
                               tally_keyring** keyring) {
  return c::Give(keyring, [&]() -> absl::StatusOr<tally_keyring*> {
    ASSIGN_OR_RETURN(const tally_keyring_options given, c::Load(options));
    tally::KeyringOptions own = {
        .keys = c::KeysOf(given.keys),
        .unencrypted = c::ReporterOf(given.unencrypted, given.context)};
    if (given.ask != nullptr) {
      own.ask = [given](const tally::KeyRequest& request) {
        return c::AskCallerForKey(given, request);
      };
    }
    return new tally_keyring{tally::Keyring(own)};
  });
}

void tally_keyring_free(tally_keyring* keyring) { delete keyring; }

tally_error* tally_list_keys(const tally_input* archive,
                             const tally_key_options* options,
                             tally_batch** slots) {
  return c::Give(slots, [&]() -> absl::StatusOr<tally_batch*> {
    ASSIGN_OR_RETURN(const tally_key_options given, c::Load(options));
    ASSIGN_OR_RETURN(const tally::KeyOptions own, c::KeyOptionsOf(options));
    ASSIGN_OR_RETURN(const auto remote,
                     c::RemoteOf(given.remote, own.job.notice));
    ASSIGN_OR_RETURN(const auto source, c::OpenInputSource(archive, remote));
    ASSIGN_OR_RETURN(const tally::KeyList list, tally::ListKeys(source, own));
    return c::NewBatch(list.slots, c::KeySlotItem);
  });
}

tally_error* tally_add_key(const char* archive, const tally_key* key,
                           const tally_key_options* options,
                           tally_batch** slot) {
  return c::Give(slot, [&]() -> absl::StatusOr<tally_batch*> {
    RETURN_IF_ERROR(c::Need(archive, key));
    ASSIGN_OR_RETURN(const tally::KeyOptions own, c::KeyOptionsOf(options));
    return c::BatchOfOne(tally::AddKey(archive, key->key, own), c::KeySlotItem);
  });
}

tally_error* tally_remove_key(const char* archive, const char* id,
                              const tally_key_options* options) {
  return c::Run([&]() -> absl::Status {
    RETURN_IF_ERROR(c::Need(archive, id));
    ASSIGN_OR_RETURN(const tally::KeyOptions own, c::KeyOptionsOf(options));
    return tally::RemoveKey(archive, id, own);
  });
}
