#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <utility>

#include "lib/api/guard.h"
#include "lib/api/internals.h"
#include "lib/api/values.h"
#include "lib/include/tally/keys.h"
#include "lib/support/base/descriptor.h"
#include "lib/support/io/descriptor_file.h"
#include "lib/support/io/disk_file.h"

namespace tally::api {
namespace {

using crypt::UserKey;

// The start of a file that holds a secret. It is wiped when it is destroyed.
class SecretText {
 public:
  enum class Until { kLineEnd, kFileEnd };

  ~SecretText() { crypt::Wipe(bytes_); }

  // Stops early once it has more than any passphrase or key file.
  absl::Status Read(const std::string& path, Until until) {
    RETURN_IF_ERROR(CheckFilePath(path));
    const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NOCTTY));
    if (!file.valid()) return SystemError(path, errno);
    while (size_ < bytes_.size() &&
           (until == Until::kFileEnd ||
            text().find('\n') == std::string_view::npos)) {
      const ssize_t got = TEMP_FAILURE_RETRY(
          read(file.get(), &bytes_[size_], bytes_.size() - size_));
      if (got < 0) return SystemError(path, errno);
      if (got == 0) break;
      size_ += got;
    }
    return absl::OkStatus();
  }

  std::string_view text() const { return {bytes_.data(), size_}; }

 private:
  std::array<char, 4 * Key::kMostPassphraseBytes> bytes_;
  size_t size_ = 0;
};

absl::StatusOr<format::Argon2Cost> Argon2CostOf(const PassphraseCost& cost) {
  const uint64_t kib =
      std::min<uint64_t>(cost.memory >> 10, format::kMaxArgon2Kib + 1);
  const format::Argon2Cost argon2 = {cost.passes, static_cast<uint32_t>(kib)};
  if (argon2.valid() && kib << 10 == cost.memory) return argon2;
  return absl::InvalidArgumentError(
      "a passphrase's cost must be 1 to 16 passes over 8 KiB to 1 GiB, in "
      "whole KiB");
}

absl::StatusOr<Key> PublicKeyOf(const absl::StatusOr<UserKey::Pointer>& key,
                                const std::string& path = "") {
  if (key.ok()) return Internals::KeyOf(*key);
  return path.empty() ? key.status() : About(path, key.status());
}

absl::Status WriteKeyFile(const std::string& path, std::string_view text) {
  RETURN_IF_ERROR(CheckOutputPath(path));
  const Descriptor file(
      open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600));
  if (!file.valid()) return SystemError(path, errno);
  absl::Status status = WriteFully(file.get(), text, path);
  if (status.ok() && fsync(file.get()) != 0) status = SystemError(path, errno);
  if (status.ok()) status = SyncDirectoryOf(path, path);
  if (!status.ok()) unlink(path.c_str());
  return status;
}

}  // namespace
}  // namespace tally::api

namespace tally {
inline namespace v1 {

struct Key::State {
  crypt::UserKey::Pointer key;
};

Key Internals::KeyOf(crypt::UserKey::Pointer key) {
  return Key(std::make_shared<Key::State>(Key::State{std::move(key)}));
}

const crypt::UserKey::Pointer& Internals::UserKeyOf(const Key& key) {
  return key.state_->key;
}

Key::Key(std::shared_ptr<const State> state) : state_(std::move(state)) {}

absl::StatusOr<Key> Key::FromPassphrase(std::string_view passphrase,
                                        const PassphraseCost& cost) {
  return api::Guarded([&]() -> absl::StatusOr<Key> {
    ASSIGN_OR_RETURN(const auto argon2, api::Argon2CostOf(cost));
    return api::PublicKeyOf(crypt::UserKey::OfPassphrase(passphrase, argon2));
  });
}

absl::StatusOr<Key> Key::FromPassphraseFile(const std::string& path,
                                            const PassphraseCost& cost) {
  return api::Guarded([&]() -> absl::StatusOr<Key> {
    ASSIGN_OR_RETURN(const auto argon2, api::Argon2CostOf(cost));
    api::SecretText file;
    RETURN_IF_ERROR(file.Read(path, api::SecretText::Until::kLineEnd));
    std::string_view line = file.text().substr(0, file.text().find('\n'));
    if (line.starts_with("\xFF\xFE") || line.starts_with("\xFE\xFF")) {
      return absl::InvalidArgumentError(path +
                                        ": is in UTF-16; save it as UTF-8");
    }
    if (line.starts_with("\xEF\xBB\xBF")) line.remove_prefix(3);
    if (line.ends_with('\r')) line.remove_suffix(1);
    return api::PublicKeyOf(crypt::UserKey::OfPassphrase(line, argon2), path);
  });
}

absl::StatusOr<Key> Key::FromKeyFile(const std::string& path) {
  return api::Guarded([&]() -> absl::StatusOr<Key> {
    api::SecretText file;
    RETURN_IF_ERROR(file.Read(path, api::SecretText::Until::kFileEnd));
    return api::PublicKeyOf(crypt::UserKey::OfKeyText(file.text()), path);
  });
}

absl::StatusOr<Key> Key::FromKeyText(std::string_view text) {
  return api::Guarded(
      [&] { return api::PublicKeyOf(crypt::UserKey::OfKeyText(text)); });
}

absl::StatusOr<Key> Key::GenerateKeyFile(const std::string& path) {
  return api::Guarded([&]() -> absl::StatusOr<Key> {
    const crypt::SecretKey key = crypt::SecretKey::Random();
    std::string text = crypt::UserKey::KeyText(key);
    const absl::Status written = api::WriteKeyFile(path, text);
    crypt::Wipe(text);
    RETURN_IF_ERROR(written);
    return Internals::KeyOf(crypt::UserKey::OfKey(key));
  });
}

KeyKind Key::kind() const { return api::KindOf(state_->key->kind()); }

bool Key::is_ascii() const { return state_->key->is_ascii(); }

}  // namespace v1
}  // namespace tally
