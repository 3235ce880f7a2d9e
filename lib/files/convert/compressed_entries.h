#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "format/member.h"
#include "lib/files/convert/entry_store.h"
#include "lib/files/convert/spool.h"
#include "lib/support/base/listener.h"
#include "lib/support/base/magic.h"
#include "lib/support/base/progress.h"

namespace tally {

// The entries of one input that are to be stored decompressed. They wait in a
// spool until its end, as only then is it known which plain names are free.
class CompressedEntries {
 public:
  CompressedEntries(EntryStore& store, const Listener& listener,
                    Progress progress)
      : store_(store), listener_(listener), progress_(progress) {}

  absl::Status Hold(const Member& member, Compression compression,
                    Content& content);
  // False if no entry is held at `target`.
  bool HoldHardLink(const std::string& path, const std::string& target);
  // For a later entry of the same path.
  void Drop(const std::string& path);

  // Stores them all. One that is damaged, or whose plain name is taken, is
  // stored as it is.
  absl::Status Store();

 private:
  struct Held {
    Member member;
    Compression compression;
    Spool::Range range;
  };

  absl::StatusOr<bool> CanDecompress(const Held& held,
                                     const std::string& plain_path);
  absl::Status ReadThrough(const Held& held);
  absl::Status Put(const Held& held, bool decompress);

  EntryStore& store_;
  const Listener& listener_;
  const Progress progress_;
  std::optional<Spool> spool_;
  std::map<std::string, Held> held_;  // By path.
};

}  // namespace tally
