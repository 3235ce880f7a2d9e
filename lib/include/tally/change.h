// What the calls that write are told. These are plain values, which own their
// bytes.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "job.h"
#include "keys.h"
#include "remote.h"
#include "source.h"

namespace tally {
inline namespace v1 {

struct ChangeOptions {
  // Lets a call that makes a new archive replace a file of that name, with its
  // mode and owner. Otherwise that is AlreadyExists.
  bool replace = false;

  // Parity that mends damage, in millionths of the data, up to a million. If
  // unset, the archive's own, the most that any input has, or 1%.
  std::optional<uint32_t> parity_ppm = std::nullopt;

  // Hears once of each path that the change adds, replaces or removes, before
  // it is committed, as one of the job's callbacks.
  std::function<void(std::string_view)> changed = nullptr;

  JobOptions job = {};

  // Whether to take the lock that keeps other writers out. Without it, two
  // changes at once may destroy the archive. Where the filesystem has no locks,
  // taking it is FailedPrecondition, with a kOptionPayload of "lock".
  bool lock = true;

  // The latest format that the result may need, from 1 to FormatVersion().
  // tally 1.0.0 reads only format 1. Format 2 adds line tries, and an archive
  // that never had one is in format 1. If unset, the archive's own, the latest
  // that any input has, or else 2.
  //
  // Merge, Compact and Salvage recode segments to suit a format that is set. An
  // update or a fast merge cannot: if an archive is in a later format, that is
  // FailedPrecondition, with a kOptionPayload of "format".
  std::optional<uint32_t> format = std::nullopt;

  // Names the commit, which is then made even if it changes nothing. At most
  // 255 bytes of UTF-8 without control characters, that neither begin with "-"
  // nor are a number of up to six digits. tally 1.0.0 passes over it.
  std::string label = {};
  // The time to record with the commit, in seconds since 1970. If unset, one
  // with a label or FileSet::delete_missing records the present time, or
  // FileSet::source_date_epoch if that applies, and others record none.
  std::optional<int64_t> commit_time = std::nullopt;

  // What opens the archive, the inputs and `key_from`, if they are encrypted.
  Keyring keys = {};

  //                   kUnstated        kOn                kOff
  //   a new archive   plain (*)        a new master key   plain
  //   Compact and     as it was (*)    a new master key   plain
  //     Salvage
  //   an update of
  //     an encrypted  encrypted        encrypted          encrypted
  //     a plain one   plain (*)        refused            plain
  //
  // (*) Nothing is stored in the clear by surprise: a plain result is refused
  // if `keys` has a key, or an input or the file that it replaces is encrypted.
  // That is FailedPrecondition, with a kOptionPayload of "encryption". An
  // encrypted archive is in format 2.
  Encryption encryption = Encryption::kUnstated;
  // What is to open a new master key. If there are any, it implies kOn. If not,
  // each key of `keys` does, or for Compact and Salvage of an encrypted archive
  // those that opened it; JobOptions::notice hears which. An update adds no
  // slot, and refuses keys that have none, with a kOptionPayload of "new_keys".
  std::vector<Key> new_keys = {};
  // An encrypted archive whose master key and slots are taken in place of a new
  // master key, so that one run of Argon2id opens both. It implies kOn. If it
  // has the name of the file that is replaced, that is read under the lock. An
  // update of an encrypted archive ignores it.
  std::shared_ptr<const Source> key_from = nullptr;
};

// Files to be stored with all their metadata. Each field is the operand or flag
// of `tally add` that is named beside it.
struct FileSet {
  // Files, and directories with all below them. Each is stored as it is named,
  // less any leading "/", "./" or "../".
  std::vector<std::string> paths = {};
  std::string directory = ".";            // -C: where relative paths start.
  std::vector<std::string> exclude = {};  // --exclude
  bool dereference = false;               // --dereference
  bool checksum = false;                  // --checksum

  // -T: more paths, from a list that may be out of date. One that does not
  // exist is only a warning, and the list may be empty.
  std::optional<std::vector<std::string>> listed = std::nullopt;
  bool exclude_vcs = false;      // --exclude-vcs
  bool one_file_system = false;  // --one-file-system
  bool decompress = false;       // --decompress
  bool reproducible = false;     // --reproducible
  // With `reproducible`, the latest time to store, in seconds since 1970.
  std::optional<int64_t> source_date_epoch = std::nullopt;

  // If set, it is read to its end on the caller's thread, and stored as the
  // file `stream_name`, with mode 0644 and the present time.
  std::shared_ptr<Stream> stream = nullptr;
  std::string stream_name = {};  // --name

  // If the archive goes to a Sink that writes to a file, that file's
  // descriptor, so that the archive is not stored in itself.
  int sink_descriptor = -1;

  // --delete: removes the members at or below each path whose files are gone. A
  // file that is only excluded or unreadable keeps its member.
  bool delete_missing = false;
  // --keep-existing: leaves out each file that would replace or displace a
  // member. JobOptions::notice hears how many of those differ from it.
  bool keep_existing = false;

  // If false, a directory is stored without what lies below it.
  bool recursive = true;

  // If not empty, every member goes below this: a member's path such as "web1".
  std::string prefix = {};  // --prefix
};

// Which member keeps a path whose contents differ between a merge's inputs.
enum class OnConflict {
  kFail,
  kNewer,  // By mtime. The later input wins a tie.
  kFirst,
  kLast,
};

// Archives to be made one.
struct ArchiveSet {
  struct Input {
    std::string path = {};
    // If not empty, its members go below this: a member's path such as "v1".
    std::string directory = {};
    // If set, it is read in place of the file at `path`.
    std::shared_ptr<const Source> source = nullptr;
  };

  std::vector<Input> inputs = {};
  OnConflict on_conflict = OnConflict::kFail;
  // Hears of each path that fails the merge, as one of the job's callbacks.
  std::function<void(std::string_view)> conflict = nullptr;
  // Only copies segments: shares no contents, and drops no removed ones.
  bool fast = false;
  // How the paths that are URLs are read. If unset, by a new Remote.
  std::optional<Remote> remote = std::nullopt;
};

}  // namespace v1
}  // namespace tally
