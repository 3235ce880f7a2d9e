// The bytes between an encrypted archive's header and its first frame: two
// copies of the key table, and zeros. Mending them needs no key.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "format/key_table.h"
#include "format/status.h"
#include "lib/store/recover/restore.h"

namespace tally {

class KeyArea {
 public:
  // Takes zeros for bad sectors. Fails if a table needs a newer version.
  static absl::StatusOr<KeyArea> Read(const Source& source);

  // The one that a reader takes. Nothing if both copies are lost, or if they
  // contradict each other.
  const std::optional<format::KeyTable>& table() const { return table_; }
  // The table to put in both places, given that of a second copy of the
  // archive. Null if that does not settle it.
  const format::KeyTable* SettleWith(const KeyArea& other) const;
  // Whether `table` is here, and no later one of its archive is.
  bool HasAsLatest(const format::KeyTable& table) const;

  // From its own table. Intact copies that differ are both left: only a key can
  // tell whether the newer is authentic.
  Restored Restore() const;
  Restored RestoreFrom(const format::KeyTable& table) const;

 private:
  KeyArea() = default;

  bool copies_differ() const {
    return copies_.size() == 2 && copies_[0] != copies_[1];
  }

  std::string bytes_;
  std::optional<format::KeyTable> table_;
  std::vector<format::KeyTable> copies_;  // Those that can be decoded.
  bool lost_ = true;                      // Whether neither is intact.
};

}  // namespace tally
