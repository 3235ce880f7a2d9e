#include "lib/store/read/key_tables.h"

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "format/envelope.h"
#include "lib/support/base/cause.h"
#include "lib/support/io/bad_sectors.h"

namespace tally {
namespace {

using format::kKeyTableOffsets;

using TableCopies = std::array<std::string, kKeyTableOffsets.size()>;

absl::StatusOr<TableCopies> ReadTableCopies(const Source& source,
                                            absl::Status& bad_sector) {
  TableCopies copies;
  std::array<ReadRequest, kKeyTableOffsets.size()> requests;
  for (size_t i = 0; i < copies.size(); ++i) {
    copies[i].resize(format::kKeyTableBytes);
    requests[i] = {kKeyTableOffsets[i], copies[i]};
  }
  RETURN_IF_ERROR(ReadAroundBadSectors(source, requests, bad_sector));
  return copies;
}

absl::StatusOr<FoundKeyTable> ChooseTableCopy(const TableCopies& copies) {
  std::optional<FoundKeyTable> best;
  for (size_t i = 0; i < copies.size(); ++i) {
    if (!format::IsIntactKeyTable(copies[i])) continue;
    ASSIGN_OR_RETURN(format::KeyTable table,
                     format::DecodeKeyTable(copies[i], kKeyTableOffsets[i]));
    if (best && table != best->table &&
        (table.archive_id != best->table.archive_id ||
         table.generation == best->table.generation)) {
      return WithCause(
          kCauseKeyTableLost,
          Damaged(kKeyTableOffsets[i],
                  "the copies of the key table contradict each other"));
    }
    if (!best || table.generation > best->table.generation) {
      best = {std::move(table), i, copies[0] == copies[1]};
    }
  }
  if (best) return *std::move(best);
  return WithCause(
      kCauseKeyTableLost,
      Damaged(kKeyTableOffsets[0], "both copies of the key table are lost"));
}

absl::Status DescribeUnusedCopy(const TableCopies& copies, size_t unused) {
  const uint64_t offset = kKeyTableOffsets[unused];
  if (!format::IsIntactKeyTable(copies[unused])) {
    return Damaged(offset, "bad key table (used its copy)");
  }
  return WithCause(
      kCauseKeyTableOutdated,
      Damaged(offset, "an outdated key table (used the newer copy)"));
}

}  // namespace

absl::StatusOr<bool> StartsAsEncrypted(const Source& source) {
  ASSIGN_OR_RETURN(const uint64_t size, source.Size());
  for (const uint64_t offset : kKeyTableOffsets) {
    if (size < offset + format::kKeyTableMagic.size()) break;
    ASSIGN_OR_RETURN(
        const std::string start,
        ReadZeroFilled(source, offset, format::kKeyTableMagic.size()));
    if (start == format::kKeyTableMagic) return true;
  }
  constexpr uint64_t kFirstBody =
      format::kEncryptedStartBytes + format::kLabelBytes;
  if (size < kFirstBody + format::kEnvelopePlace.size) return false;
  ASSIGN_OR_RETURN(
      const std::string record,
      ReadZeroFilled(source, kFirstBody, format::kEnvelopePlace.size));
  const auto payload = format::OpenRecord(record, 0);
  return payload.ok() && format::DecodeEnvelope(*payload, 0).ok();
}

absl::StatusOr<FoundKeyTable> ReadKeyTable(const Source& source,
                                           const Reporter& mended) {
  TableCopies copies;
  absl::Status bad_sector;
  // One read may overlap a change of keys.
  for (int attempt = 0; attempt < 3; ++attempt) {
    ASSIGN_OR_RETURN(copies, ReadTableCopies(source, bad_sector));
    if (copies[0] == copies[1] && format::IsIntactKeyTable(copies[0])) break;
  }
  absl::StatusOr<FoundKeyTable> found = ChooseTableCopy(copies);
  if (!found.ok()) {
    return bad_sector.ok() ? About(source.name(), found.status()) : bad_sector;
  }
  if (!found->copies_agree && mended) {
    mended(About(source.name(), DescribeUnusedCopy(copies, 1 - found->copy)));
  }
  return found;
}

absl::StatusOr<crypt::ArchiveKey::Pointer> UnlockArchive(
    const Source& source, crypt::Unlocker* keys, const Reporter& mended) {
  ASSIGN_OR_RETURN(const FoundKeyTable found, ReadKeyTable(source, mended));
  crypt::Unlocker none;
  ASSIGN_OR_RETURN(crypt::Unlocker::Unlocked unlocked,
                   (keys ? *keys : none).Unlock(source.name(), found.table));
  return std::move(unlocked.key);
}

}  // namespace tally
