// libsodium's primitives, in tally's types. Thread-safe.

#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <string_view>

#include "format/key_table.h"
#include "format/status.h"

namespace tally::crypt {

template <size_t kSize>
std::string_view View(const std::array<char, kSize>& bytes) {
  return {bytes.data(), kSize};
}

// From the operating system.
void FillRandom(std::span<char> out);
// Writes zeros that the compiler cannot leave out.
void Wipe(std::span<char> bytes);
// In constant time.
bool AreEqual(const std::array<char, 32>& a, const std::array<char, 32>& b);

// Is wiped when it is destroyed.
struct SecretKey {
  static SecretKey Random();

  SecretKey() = default;
  SecretKey(const SecretKey&) = default;
  SecretKey& operator=(const SecretKey&) = default;
  ~SecretKey() { Wipe(bytes); }

  std::array<char, 32> bytes{};
};

using Nonce = std::array<char, 24>;
// Only for a key that seals one message with each `index`.
Nonce CounterNonce(uint64_t index);

// XChaCha20-Poly1305. `out` has room for `plain` and format::kTagBytes. It may
// begin where `plain` does, but not overlap it otherwise.
void Seal(const SecretKey& key, const Nonce& nonce, std::string_view plain,
          char* out, std::string_view associated = {});
// Its inverse, likewise. False if the tag is wrong, and `out` is then useless.
[[nodiscard]] bool Unseal(const SecretKey& key, const Nonce& nonce,
                          std::string_view sealed, char* out,
                          std::string_view associated = {});

// Keyed BLAKE2b-256 of `purpose`, a zero byte and the parts, end to end.
SecretKey KeyedHash(const SecretKey& key, std::string_view purpose,
                    std::initializer_list<std::string_view> parts);

// Argon2id, at a valid cost. ResourceExhausted if there is not the memory.
absl::StatusOr<SecretKey> HashPassphrase(std::string_view passphrase,
                                         const std::array<char, 16>& salt,
                                         format::Argon2Cost cost);

}  // namespace tally::crypt
