#include "tools/tally/key_flags.h"

#include <cstdlib>
#include <cstring>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/cord.h"
#include "absl/strings/str_cat.h"
#include "lib/include/tally/cause.h"
#include "tools/tally/console.h"
#include "tools/tally/input.h"
#include "tools/tally/prompt.h"
#include "tools/tally/status.h"

namespace tally::cli {
namespace {

constexpr std::pair<const char*, KeyKind> kKeyVariables[] = {
    {"TALLY_KEY_FILE", KeyKind::kKeyFile},
    {"TALLY_PASSPHRASE_FILE", KeyKind::kPassphrase}};

struct CommandKeys {
  KeyFiles files;
  bool no_prompt = false;
  std::vector<Key> given;
  std::string variables;
  Keyring keyring;
};

CommandKeys& KeysOfCommand() {
  static CommandKeys keys;
  return keys;
}

absl::StatusOr<Key> ReadKeyOfKind(KeyKind kind, const std::string& path) {
  // It may hold the command's data, whose first line must not become a key.
  if (path == "-") {
    return absl::InvalidArgumentError(
        "a key is not read from -; name a file, or give it as <(COMMAND)");
  }
  RETURN_IF_ERROR(ClaimInput(path, InputUse::kKey));
  return kind == KeyKind::kKeyFile ? Key::FromKeyFile(path)
                                   : Key::FromPassphraseFile(path);
}

absl::Status ReadKeyVariables(CommandKeys& keys) {
  for (const auto& [name, kind] : kKeyVariables) {
    const char* const path = std::getenv(name);
    if (path == nullptr || *path == '\0') continue;
    absl::StatusOr<Key> key = ReadKeyOfKind(kind, path);
    RETURN_IF_ERROR(About(name, key.status()));
    keys.given.push_back(*std::move(key));
    absl::StrAppend(&keys.variables, keys.variables.empty() ? "" : " and ",
                    name);
  }
  return absl::OkStatus();
}

// Wipes `secret` when the result is destroyed.
auto WipeLater(std::string& secret) {
  return absl::Cleanup([&] { explicit_bzero(secret.data(), secret.size()); });
}

absl::StatusOr<Key> AskPassphrase(const std::string& archive) {
  ASSIGN_OR_RETURN(std::string typed,
                   AskSecret("Passphrase for " + Escaped(archive) + ": "));
  const auto wiper = WipeLater(typed);
  return Key::FromPassphrase(typed);
}

absl::StatusOr<Key> AskPassphraseTwice(const std::string& archive) {
  ASSIGN_OR_RETURN(std::string typed,
                   AskSecret("New passphrase for " + Escaped(archive) + ": "));
  const auto wiper = WipeLater(typed);
  ASSIGN_OR_RETURN(Key key, Key::FromPassphrase(typed));
  ASSIGN_OR_RETURN(std::string again, AskSecret("The same again: "));
  const auto second_wiper = WipeLater(again);
  if (again != typed) {
    return absl::InvalidArgumentError("the two passphrases differ");
  }
  WarnIfNotAscii(key);
  return key;
}

// A keyring's KeyringOptions::ask. After one failure, it asks no more.
class PassphraseAsker {
 public:
  absl::StatusOr<Key> operator()(const KeyRequest& request) {
    if (!request.takes_passphrase) {
      absl::Status missing = absl::UnauthenticatedError(
          request.archive + ": is encrypted, and only a key file opens it");
      missing.SetPayload(kKeyPayload, absl::Cord("missing"));
      missing.SetPayload(kCausePayload, absl::Cord(kCauseNeedsKeyFile));
      return missing;
    }
    if (failure_.ok()) {
      absl::StatusOr<Key> key = request.is_new
                                    ? AskPassphraseTwice(request.archive)
                                    : AskPassphrase(request.archive);
      if (key.ok()) return key;
      failure_ = key.status();
    }
    return About(request.archive, failure_);
  }

 private:
  absl::Status failure_;
};

}  // namespace

void KeyFiles::Declare(Arguments& arguments, const char* flag, KeyKind kind,
                       const char* help) {
  arguments.Option(flag, "FILE", help, [=, this](const std::string& path) {
    files_.push_back({flag, kind, path});
    return path.empty() ? absl::InvalidArgumentError("is empty")
                        : absl::OkStatus();
  });
  arguments.Later(flag);
}

absl::StatusOr<std::vector<Key>> KeyFiles::Read() const {
  std::vector<Key> keys;
  for (const auto& [flag, kind, path] : files_) {
    absl::StatusOr<Key> key = ReadKeyOfKind(kind, path);
    RETURN_IF_ERROR(About(flag, key.status()));
    keys.push_back(*std::move(key));
  }
  return keys;
}

void DeclareKeyFlags(Arguments& arguments) {
  CommandKeys& keys = KeysOfCommand();
  keys.files.Declare(arguments, "--key-file", KeyKind::kKeyFile,
                     "Use the key in FILE for encrypted archives; may be "
                     "repeated. The default is $TALLY_KEY_FILE.");
  keys.files.Declare(arguments, "--passphrase-file", KeyKind::kPassphrase,
                     "Use the first line of FILE as a passphrase. The default "
                     "is $TALLY_PASSPHRASE_FILE, or with no key, to ask.");
  arguments.Switch("--no-prompt", "Never ask for a passphrase.",
                   keys.no_prompt);
  arguments.Later("--no-prompt");
}

absl::Status LoadKeys() {
  CommandKeys& keys = KeysOfCommand();
  ASSIGN_OR_RETURN(keys.given, keys.files.Read());
  if (keys.files.empty()) RETURN_IF_ERROR(ReadKeyVariables(keys));
  KeyringOptions options = {
      .keys = keys.given, .unencrypted = [](const absl::Status& plain) {
        Say(absl::StrCat("warning: ", plain.message(), NoteOnKeyVariables()));
      }};
  if (MayPrompt()) options.ask = PassphraseAsker();
  keys.keyring = Keyring(options);
  return absl::OkStatus();
}

const Keyring& SharedKeys() { return KeysOfCommand().keyring; }

const std::vector<Key>& GivenKeys() { return KeysOfCommand().given; }

std::string NoteOnKeyVariables() {
  const std::string& variables = KeysOfCommand().variables;
  return variables.empty() ? "" : " (the key is from " + variables + ")";
}

bool MayPrompt() { return !KeysOfCommand().no_prompt && HasTerminal(); }

absl::StatusOr<Key> AskNewPassphrase(const std::string& archive) {
  absl::StatusOr<Key> key = AskPassphraseTwice(archive);
  RETURN_IF_ERROR(About(archive, key.status()));
  return key;
}

void WarnIfNotAscii(const Key& key) {
  if (key.is_ascii()) return;
  Say("warning: the passphrase is not ASCII, and another keyboard or locale "
      "may give other bytes for it");
}

void DeclareNewKeys(Arguments& arguments, KeyFiles& files) {
  files.Declare(arguments, "--new-key-file", KeyKind::kKeyFile,
                "A key file that is to open the archive from now on.");
  files.Declare(arguments, "--new-passphrase-file", KeyKind::kPassphrase,
                "The same, for the passphrase in the first line of FILE.");
}

bool IsMissingKey(const absl::Status& failure) {
  return failure.GetPayload(kKeyPayload) == absl::Cord("missing");
}

}  // namespace tally::cli
