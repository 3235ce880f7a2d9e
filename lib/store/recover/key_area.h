// The bytes between an encrypted archive's header and its first frame: two
// copies of the key table, and zeros. Mending them needs no key.

#pragma once

#include <optional>
#include <string>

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
  // Whether neither copy is intact.
  bool lost() const { return lost_; }

  // From its own table.
  Restored Restore() const;
  Restored RestoreFrom(const format::KeyTable& table) const;

 private:
  KeyArea() = default;

  std::string bytes_;
  std::optional<format::KeyTable> table_;
  bool lost_ = true;
};

}  // namespace tally
