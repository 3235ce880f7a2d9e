// The flags and variables that give keys, and the questions at the terminal
// that stand in for them.

#pragma once

#include <string>
#include <vector>

#include "lib/include/tally/keys.h"
#include "tools/tally/command.h"

namespace tally::cli {

// The command's own value of kCausePayload: no passphrase opens the archive.
inline constexpr char kCauseNeedsKeyFile[] = "needs_key_file";

// The files of keys and passphrases that flags name.
class KeyFiles {
 public:
  // A flag that names a file of this kind.
  void Declare(Arguments& arguments, const char* flag, KeyKind kind,
               const char* help);
  bool empty() const { return files_.empty(); }
  absl::StatusOr<std::vector<Key>> Read() const;

 private:
  struct File {
    const char* flag;
    KeyKind kind;
    std::string path;
  };

  std::vector<File> files_;
};

// --key-file, --passphrase-file and --no-prompt.
void DeclareKeyFlags(Arguments& arguments);

// Reads the files that those flags name, or else the variables. For before any
// other thread starts, and before the next three.
absl::Status LoadKeys();

// The keys that all of the command's archives share. If none was given, it asks
// for a passphrase when one is first needed, and never again.
const Keyring& SharedKeys();
// Those that came from files.
const std::vector<Key>& GivenKeys();
// " (the key is from TALLY_KEY_FILE)", which the user may have forgotten. Empty
// unless a variable named those files.
std::string NoteOnKeyVariables();

// Whether there is a terminal, and --no-prompt allows its use.
bool MayPrompt();

// Asks twice.
absl::StatusOr<Key> AskNewPassphrase(const std::string& archive);

// For a key that is about to be put in a slot.
void WarnIfNotAscii(const Key& key);

// --new-key-file and --new-passphrase-file.
void DeclareNewKeys(Arguments& arguments, KeyFiles& files);

// Whether `failure` says that an archive is encrypted and no key was given.
bool IsMissingKey(const absl::Status& failure);

}  // namespace tally::cli
