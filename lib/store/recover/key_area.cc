#include "lib/store/recover/key_area.h"

#include <string_view>
#include <utility>

#include "format/header.h"
#include "lib/store/read/key_tables.h"
#include "lib/support/io/bad_sectors.h"
#include "lib/support/io/memory_file.h"

namespace tally {

absl::StatusOr<KeyArea> KeyArea::Read(const Source& source) {
  ASSIGN_OR_RETURN(const std::string start,
                   ReadZeroFilled(source, 0, format::kEncryptedStartBytes));
  KeyArea area;
  area.bytes_ = start.substr(format::kHeaderBytes);
  for (const uint64_t offset : format::kKeyTableOffsets) {
    area.lost_ &= !format::IsIntactKeyTable(
        std::string_view(start).substr(offset, format::kKeyTableBytes));
  }
  auto found = ReadKeyTable(MemoryFile(start, source.name()), nullptr);
  if (!absl::IsDataLoss(found.status())) RETURN_IF_ERROR(found.status());
  if (found.ok()) area.table_ = std::move(found->table);
  return area;
}

Restored KeyArea::Restore() const {
  if (table_) return RestoreFrom(*table_);
  return {.offset = format::kHeaderBytes,
          .bytes = bytes_,
          .damage = format::kHeaderBytes,
          .whole = false,
          .finding = lost_ ? "both copies of the key table are lost"
                           : "neither copy of the key table can be trusted"};
}

Restored KeyArea::RestoreFrom(const format::KeyTable& table) const {
  Restored restored = {.offset = format::kHeaderBytes, .bytes = bytes_};
  restored.Correct(0, format::EncodeKeyArea(table));
  return restored;
}

}  // namespace tally
