// The keys that open encrypted archives, as keys.h describes them. tally_c.h
// has the rules of all calls.
//
// With no key, or none that opens an archive, a call fails with
// TALLY_UNAUTHENTICATED, whose TALLY_DETAIL_KEY tells which. No message holds a
// secret.
#pragma once

#include "base.h"
#include "io.h"

// NOLINTBEGIN(modernize-use-using): this is C.

// Key: a passphrase, or what a key file holds. It is wiped once this handle and
// all that took it are freed. Thread-safe.
typedef struct tally_key tally_key;

// PassphraseCost: what Argon2id spends in the slots that a key is put in.
typedef struct tally_passphrase_cost {
  size_t struct_size;
  uint64_t memory;  // In bytes. 0 is 256 MiB.
  uint64_t passes;  // 0 is 3.
} tally_passphrase_cost;

TALLY_API tally_error* tally_key_from_passphrase(
    tally_bytes passphrase, const tally_passphrase_cost* cost, tally_key** key);
TALLY_API tally_error* tally_key_from_passphrase_file(
    const char* path, const tally_passphrase_cost* cost, tally_key** key);

// A key file, and what one holds.
TALLY_API tally_error* tally_key_from_file(const char* path, tally_key** key);
TALLY_API tally_error* tally_key_from_text(tally_bytes text, tally_key** key);

// GenerateKeyFile: writes a new random key. Replaces no file.
TALLY_API tally_error* tally_key_generate(const char* path, tally_key** key);

TALLY_API void tally_key_free(tally_key* key);

// Keyring: the keys to try on archives. It keeps what it has derived, so use
// one for many calls. Thread-safe.
typedef struct tally_keyring tally_keyring;

// KeyRequest. Later releases may append to it.
typedef struct tally_key_request {
  const char* archive;
  uint32_t is_new;  // 1 if it is about to be encrypted with the answer.
  uint32_t takes_passphrase;
} tally_key_request;

// KeyringOptions. The callbacks are called one at a time, but from any thread,
// and must not use the keyring.
typedef struct tally_keyring_options {
  size_t struct_size;
  const tally_key* const* keys;

  void* context;
  // Is called if a key is needed and there is none. It sets `key`, which tally
  // then owns, or returns an error from tally_error_new.
  tally_error* (*ask)(void* context, const tally_key_request* request,
                      tally_key** key);
  // Hears of each archive that is read and is not encrypted. If this is null
  // and there are keys, opening one is TALLY_FAILED_PRECONDITION.
  tally_reporter unencrypted;
} tally_keyring_options;

TALLY_API tally_error* tally_keyring_new(const tally_keyring_options* options,
                                         tally_keyring** keyring);
TALLY_API void tally_keyring_free(tally_keyring* keyring);

typedef enum tally_slot_kind {
  TALLY_SLOT_PASSPHRASE,
  TALLY_SLOT_KEY_FILE,
  TALLY_SLOT_OTHER,  // A later release made it.
} tally_slot_kind;

// KeySlotInfo.
typedef struct tally_key_slot {
  const char* id;
  uint32_t kind;    // A tally_slot_kind.
  uint32_t opened;  // 1 if the keyring opened the archive by this one.
  uint64_t memory;  // These two are a passphrase's cost, or else 0.
  uint64_t passes;
} tally_key_slot;

enum { TALLY_KEY_NO_LOCK = 1 << 0 };

// KeyOptions.
typedef struct tally_key_options {
  size_t struct_size;
  uint64_t flags;
  const tally_job* job;
  const tally_keyring* keyring;  // What opens the archive.
  const tally_remote* remote;
} tally_key_options;

// ListKeys. Gives a tally_key_slot for each, and none if the archive is not
// encrypted. It needs no key, but the list is authenticated only if one of the
// slots is `opened`.
TALLY_API tally_error* tally_list_keys(const tally_input* archive,
                                       const tally_key_options* options,
                                       tally_batch** slots);

// AddKey: lets `key` open the archive too. Gives one tally_key_slot.
TALLY_API tally_error* tally_add_key(const char* archive, const tally_key* key,
                                     const tally_key_options* options,
                                     tally_batch** slot);

// RemoveKey. The master key stays, so whoever has had it can still read the
// archive. Only tally_compact with a new key ends that.
TALLY_API tally_error* tally_remove_key(const char* archive, const char* id,
                                        const tally_key_options* options);

// NOLINTEND(modernize-use-using)
