// Encrypted archives, and cheap keys for them.

#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/strings/cord.h"
#include "tests/api/collecting.h"

namespace tally::test {

class Encrypting : public Collecting {
 protected:
  static Key Passphrase(const std::string& text) {
    return Key::FromPassphrase(text, {.memory = 8 << 10, .passes = 1}).value();
  }

  static std::string PayloadOf(const absl::Status& status, const char* type) {
    return std::string(status.GetPayload(type).value_or(absl::Cord()));
  }

  // Puts `files` in an archive, which it creates if need be.
  absl::Status Store(const std::string& name, const Files& files,
                     const ChangeOptions& options) const {
    auto change = Transaction::Update(scratch_.Path(name), options);
    if (absl::IsNotFound(change.status())) {
      change = Transaction::Create(scratch_.Path(name), options);
    }
    RETURN_IF_ERROR(change.status());
    for (const auto& [path, bytes] : files) {
      RETURN_IF_ERROR(change->Put({.path = path}, bytes));
    }
    return change->Commit().status();
  }

  absl::StatusOr<Reader> OpenWith(const Keyring& keys,
                                  const std::string& name = "a") const {
    return Reader::Open(scratch_.Path(name), {.keys = keys});
  }

  std::shared_ptr<const Source> SourceOf(const std::string& name) const {
    return OpenFileSource(scratch_.Path(name)).value();
  }

  std::vector<std::string> KeyIds(const std::string& name = "a") const {
    const KeyList list = ListKeys(SourceOf(name)).value();
    std::vector<std::string> ids;
    ids.reserve(list.slots.size());
    for (const KeySlotInfo& slot : list.slots) ids.push_back(slot.id);
    return ids;
  }

  // Keeps what it hears in `said_`.
  std::function<void(const absl::Status&)> Listen() {
    return [this](const absl::Status& notice) {
      said_ += std::string(notice.message()) + "\n";
    };
  }

  const std::string a_ = scratch_.Path("a");
  const Key key_ = Key::GenerateKeyFile(scratch_.Path("key")).value();
  const ChangeOptions with_key_ = {.keys = key_};
  const ChangeOptions encrypt_ = {.keys = key_, .encryption = Encryption::kOn};
  const Files secrets_ = {{"hidden-name", "hidden text\n"}};
};

}  // namespace tally::test
