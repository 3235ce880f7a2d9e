#include "lib/support/crypt/primitives.h"

#include <sodium.h>

#include "absl/strings/str_cat.h"
#include "format/bytes.h"
#include "format/envelope.h"

namespace tally::crypt {
namespace {

static_assert(sizeof(SecretKey) == crypto_aead_xchacha20poly1305_ietf_KEYBYTES);
static_assert(sizeof(Nonce) == crypto_aead_xchacha20poly1305_ietf_NPUBBYTES);
static_assert(format::kTagBytes == crypto_aead_xchacha20poly1305_ietf_ABYTES);
static_assert(sizeof(format::KeySlot::salt) == crypto_pwhash_SALTBYTES);

// Picks the code for this CPU. Without that, the portable code still works.
void StartSodium() { [[maybe_unused]] static const int status = sodium_init(); }

unsigned char* Unsigned(char* bytes) {
  return reinterpret_cast<unsigned char*>(bytes);
}
const unsigned char* Unsigned(const char* bytes) {
  return reinterpret_cast<const unsigned char*>(bytes);
}

}  // namespace

void FillRandom(std::span<char> out) {
  StartSodium();
  randombytes_buf(out.data(), out.size());
}

void Wipe(std::span<char> bytes) {
  if (!bytes.empty()) sodium_memzero(bytes.data(), bytes.size());
}

bool AreEqual(const std::array<char, 32>& a, const std::array<char, 32>& b) {
  return crypto_verify_32(Unsigned(a.data()), Unsigned(b.data())) == 0;
}

SecretKey SecretKey::Random() {
  SecretKey key;
  FillRandom(key.bytes);
  return key;
}

Nonce CounterNonce(uint64_t index) {
  Nonce nonce{};
  format::Store(index, nonce.data());
  return nonce;
}

void Seal(const SecretKey& key, const Nonce& nonce, std::string_view plain,
          char* out, std::string_view associated) {
  StartSodium();
  crypto_aead_xchacha20poly1305_ietf_encrypt(
      Unsigned(out), nullptr, Unsigned(plain.data()), plain.size(),
      Unsigned(associated.data()), associated.size(), nullptr,
      Unsigned(nonce.data()), Unsigned(key.bytes.data()));
}

bool Unseal(const SecretKey& key, const Nonce& nonce, std::string_view sealed,
            char* out, std::string_view associated) {
  StartSodium();
  return crypto_aead_xchacha20poly1305_ietf_decrypt(
             Unsigned(out), nullptr, nullptr, Unsigned(sealed.data()),
             sealed.size(), Unsigned(associated.data()), associated.size(),
             Unsigned(nonce.data()), Unsigned(key.bytes.data())) == 0;
}

SecretKey KeyedHash(const SecretKey& key, std::string_view purpose,
                    std::initializer_list<std::string_view> parts) {
  StartSodium();
  SecretKey hash;
  crypto_generichash_state state;
  const auto add = [&](std::string_view bytes) {
    crypto_generichash_update(&state, Unsigned(bytes.data()), bytes.size());
  };
  crypto_generichash_init(&state, Unsigned(key.bytes.data()), key.bytes.size(),
                          hash.bytes.size());
  add(purpose);
  add({"\0", 1});
  for (const std::string_view part : parts) add(part);
  crypto_generichash_final(&state, Unsigned(hash.bytes.data()),
                           hash.bytes.size());
  return hash;
}

absl::StatusOr<SecretKey> HashPassphrase(std::string_view passphrase,
                                         const std::array<char, 16>& salt,
                                         format::Argon2Cost cost) {
  StartSodium();
  SecretKey key;
  if (crypto_pwhash(Unsigned(key.bytes.data()), key.bytes.size(),
                    passphrase.data(), passphrase.size(), Unsigned(salt.data()),
                    cost.passes, size_t{cost.kib} << 10,
                    crypto_pwhash_ALG_ARGON2ID13) != 0) {
    return absl::ResourceExhaustedError(
        absl::StrCat("out of memory: the passphrase takes ",
                     (cost.kib + 1023) >> 10, " MiB"));
  }
  return key;
}

}  // namespace tally::crypt
