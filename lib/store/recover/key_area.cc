#include "lib/store/recover/key_area.h"

#include <algorithm>
#include <string_view>
#include <utility>

#include "format/header.h"
#include "lib/include/tally/cause.h"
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
    const std::string_view copy =
        std::string_view(start).substr(offset, format::kKeyTableBytes);
    if (!format::IsIntactKeyTable(copy)) continue;
    area.lost_ = false;
    auto table = format::DecodeKeyTable(copy, offset);
    if (table.ok()) area.copies_.push_back(*std::move(table));
  }
  auto found = ReadKeyTable(MemoryFile(start, source.name()), nullptr);
  if (!absl::IsDataLoss(found.status())) RETURN_IF_ERROR(found.status());
  if (found.ok()) area.table_ = std::move(found->table);
  return area;
}

const format::KeyTable* KeyArea::SettleWith(const KeyArea& other) const {
  if (table_ && !copies_differ()) return &*table_;
  if (!other.table_ || (other.copies_differ() && !lost_)) return nullptr;
  const format::KeyTable& theirs = *other.table_;
  if (std::ranges::count(copies_, theirs) > 0) return &theirs;
  if (table_) return nullptr;
  // Beside another archive's table, our own is as good as beside a lost one.
  const auto is_own = [&](const format::KeyTable& copy) {
    return copy.archive_id == theirs.archive_id;
  };
  return std::ranges::count_if(copies_, is_own) == 1
             ? &*std::ranges::find_if(copies_, is_own)
             : &theirs;
}

bool KeyArea::HasAsLatest(const format::KeyTable& table) const {
  return std::ranges::count(copies_, table) > 0 &&
         std::ranges::none_of(copies_, [&](const format::KeyTable& copy) {
           return copy.archive_id == table.archive_id &&
                  copy.generation > table.generation;
         });
}

Restored KeyArea::Restore() const {
  if (table_ && !copies_differ()) return RestoreFrom(*table_);
  const char* finding = "neither copy of the key table can be trusted";
  if (lost_) finding = "both copies of the key table are lost";
  if (table_) finding = "the copies of the key table differ";
  return {.offset = format::kHeaderBytes,
          .bytes = bytes_,
          .damage = format::kHeaderBytes,
          .whole = false,
          .finding = finding,
          .cause = table_ ? kCauseKeyTableOutdated : kCauseKeyTableLost};
}

Restored KeyArea::RestoreFrom(const format::KeyTable& table) const {
  Restored restored = {.offset = format::kHeaderBytes,
                       .bytes = bytes_,
                       .finding = "the key table's other copy can mend it"};
  restored.Correct(0, format::EncodeKeyArea(table));
  return restored;
}

}  // namespace tally
