#include "lib/support/crypt/user_key.h"

#include <sodium/utils.h>

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "format/record.h"
#include "lib/include/tally/keys.h"

namespace tally::crypt {
namespace {

constexpr absl::string_view kKeyFileFamily = "tally-key-";
constexpr absl::string_view kKeyFilePrefix = "tally-key-1-";
constexpr size_t kKeyDigits = 2 * sizeof(SecretKey);

// What follows the key's digits.
std::string KeyFileSuffix(const SecretKey& key) {
  const auto checksum =
      static_cast<uint32_t>(format::Checksum(View(key.bytes)));
  return absl::StrCat("-", absl::Hex(checksum, absl::kZeroPad8));
}

}  // namespace

absl::StatusOr<UserKey::Pointer> UserKey::OfPassphrase(
    std::string_view passphrase, format::Argon2Cost cost) {
  if (passphrase.empty()) {
    return absl::InvalidArgumentError("the passphrase is empty");
  }
  if (passphrase.find('\0') != std::string_view::npos) {
    return absl::InvalidArgumentError(
        "the passphrase holds a zero byte, as UTF-16 and binary files do");
  }
  if (passphrase.size() > Key::kMostPassphraseBytes) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the passphrase has more than ", Key::kMostPassphraseBytes, " bytes"));
  }
  if (passphrase.find_first_of("\r\n") != std::string_view::npos) {
    return absl::InvalidArgumentError("the passphrase holds a line break");
  }
  if (OfKeyText(passphrase).ok()) {
    return absl::InvalidArgumentError("that is a key file, not a passphrase");
  }
  const std::shared_ptr<UserKey> key(new UserKey);
  key->passphrase_.assign(passphrase.begin(), passphrase.end());
  key->cost_ = cost;
  return key;
}

UserKey::Pointer UserKey::OfKey(const SecretKey& key) {
  const std::shared_ptr<UserKey> made(new UserKey);
  made->key_ = key;
  return made;
}

absl::StatusOr<UserKey::Pointer> UserKey::OfKeyText(std::string_view text) {
  absl::string_view line = absl::StripAsciiWhitespace(
      absl::StripPrefix(ToAbsl(text), "\xEF\xBB\xBF"));
  if (!absl::ConsumePrefix(&line, kKeyFilePrefix)) {
    return absl::InvalidArgumentError(
        absl::StartsWith(line, kKeyFileFamily)
            ? "the key file is damaged, or needs a newer tally"
            : "not a tally key file");
  }
  SecretKey key;
  if (line.size() < kKeyDigits ||
      sodium_hex2bin(reinterpret_cast<unsigned char*>(key.bytes.data()),
                     key.bytes.size(), line.data(), kKeyDigits, nullptr,
                     nullptr, nullptr) != 0 ||
      !absl::EqualsIgnoreCase(line.substr(kKeyDigits), KeyFileSuffix(key))) {
    return absl::InvalidArgumentError("the key file is damaged");
  }
  return OfKey(key);
}

std::string UserKey::KeyText(const SecretKey& key) {
  std::array<char, kKeyDigits + 1> digits;
  sodium_bin2hex(digits.data(), digits.size(),
                 reinterpret_cast<const unsigned char*>(key.bytes.data()),
                 key.bytes.size());
  std::string text =
      absl::StrCat(kKeyFilePrefix, digits.data(), KeyFileSuffix(key), "\n");
  Wipe(digits);
  return text;
}

bool UserKey::is_ascii() const {
  return std::ranges::all_of(passphrase_, absl::ascii_isascii);
}

bool UserKey::is_padded() const {
  return !passphrase_.empty() && (absl::ascii_isspace(passphrase_.front()) ||
                                  absl::ascii_isspace(passphrase_.back()));
}

bool UserKey::HasSecretOf(const UserKey& other) const {
  return passphrase_ == other.passphrase_ &&
         AreEqual(key_.bytes, other.key_.bytes);
}

absl::StatusOr<SecretKey> UserKey::SlotKey(const format::KeySlot& slot) const {
  if (passphrase_.empty()) {
    return KeyedHash(key_, "tally slot", {View(slot.salt)});
  }
  return HashPassphrase({passphrase_.data(), passphrase_.size()}, slot.salt,
                        slot.cost);
}

}  // namespace tally::crypt
