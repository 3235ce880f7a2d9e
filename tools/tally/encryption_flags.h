// The flags that say whether, and under which keys, an archive is written.

#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "lib/include/tally/change.h"
#include "tools/tally/command.h"
#include "tools/tally/feedback.h"
#include "tools/tally/key_flags.h"

namespace tally::cli {

// What a command does to the archive that it writes.
enum class Writes {
  kNew,     // Makes it, or writes all of it again.
  kUpdate,  // Appends to one that exists.
};

// kNew for "-", or if there is no file at `archive` yet.
Writes NewOrUpdate(const std::string& archive);

// Tells if an encrypted archive has been replaced by one with fewer keys.
class ReplacedKeys {
 public:
  // For before the archive at `path`, if there is one, is replaced.
  explicit ReplacedKeys(std::string path);
  void Tell(const Feedback& feedback) const;

 private:
  const std::string path_;
  const size_t before_;
};

class EncryptionFlags {
 public:
  // --encrypt, --key-from and --no-encrypt.
  void Declare(Arguments& arguments);
  // Only the last, for a command that never makes an archive.
  void DeclareNoEncrypt(Arguments& arguments);
  void DeclareNewKeys(Arguments& arguments) {
    cli::DeclareNewKeys(arguments, new_keys_);
  }

  bool given() const { return encrypts() || no_encrypt_; }
  // Whether a new master key is asked for, and no flag says what is to open it.
  bool leaves_key_open() const {
    return encrypt_ && !key_from_ && new_keys_.empty();
  }

  absl::Status RefuseConflicts() const;
  // Does that, and sets the keys and the encryption in `options`.
  absl::Status Apply(Writes writes, const Feedback& feedback,
                     ChangeOptions& options) const;

 private:
  bool encrypts() const { return encrypt_ || key_from_ || !new_keys_.empty(); }

  bool encrypt_ = false;
  bool no_encrypt_ = false;
  std::optional<std::string> key_from_;
  KeyFiles new_keys_;
};

}  // namespace tally::cli
