#include "lib/store/recover/seal_check.h"

#include <array>
#include <optional>

#include "format/envelope.h"
#include "lib/store/read/key_tables.h"
#include "lib/support/base/cause.h"
#include "lib/support/crypt/archive_key.h"
#include "lib/support/crypt/primitives.h"

namespace tally {

absl::Status SealCheck::CheckFrame(const FoundFrame& frame,
                                   std::string_view bytes) {
  if (!archive_.key()) return absl::OkStatus();
  format::FramePlace place = frame.place;
  const auto payload_at = [&](format::RecordPlace record) {
    const std::string_view stored =
        bytes.substr(format::kLabelBytes + record.offset, record.size);
    return format::OpenRecord(stored, record.offset).value_or("");
  };
  const std::optional<uint64_t> plain_bytes =
      format::PlainBodyBytes(place.shape.body_bytes);
  const auto id = format::DecodeEnvelope(
      plain_bytes ? payload_at(format::kEnvelopePlace) : "", place.offset);
  if (!id.ok() || !plain_bytes) {
    return Altered(place.offset, "a frame is not sealed");
  }
  place.seal = {frame.kind, *id};

  const crypt::SecretKey key =
      archive_.key()->FrameKey(place.seal, *plain_bytes);
  std::array<char, format::kBlockBytes> text;
  for (uint64_t i = 0; i < format::BlockCount(*plain_bytes); ++i) {
    const format::RecordPlace block = format::BlockPlace(i, *plain_bytes);
    const std::string_view sealed = payload_at(block);
    if (sealed.empty() ||
        !crypt::Unseal(key, crypt::CounterNonce(i), sealed, text.data())) {
      return Altered(place.body_offset() + block.offset,
                     "a frame has been altered, checksums and all");
    }
  }
  const std::lock_guard lock(mutex_);
  checked_[place.offset] = place;
  return absl::OkStatus();
}

absl::Status SealCheck::CheckNamed(const FoundCommit& found,
                                   bool some_lost) const {
  if (!archive_.key()) return absl::OkStatus();
  const std::lock_guard lock(mutex_);
  for (const FoundFrame& named : FramesNamedBy(found)) {
    const auto checked = checked_.find(named.place.offset);
    if (checked == checked_.end() ? !some_lost
                                  : checked->second != named.place) {
      return Altered(named.place.offset,
                     "the frame is not the one that its commit names");
    }
  }
  return absl::OkStatus();
}

absl::Status SealCheck::CheckKeyTable() const {
  const crypt::ArchiveKey::Pointer& key = archive_.key();
  if (!key) return absl::OkStatus();
  ASSIGN_OR_RETURN(const FoundKeyTable found,
                   ReadKeyTable(*archive_.source(), nullptr));
  const crypt::ArchiveKey authentic(key->master(), found.table);
  if (crypt::AreEqual(authentic.table().mac, found.table.mac) &&
      found.table.archive_id == key->table().archive_id) {
    return absl::OkStatus();
  }
  return WithCause(kCauseKeyTableAltered,
                   Altered(format::kKeyTableOffsets[found.copy],
                           "the key table has been altered"));
}

absl::Status SealCheck::Altered(uint64_t offset, std::string_view what) const {
  return About(archive_.name(), Damaged(offset, what));
}

}  // namespace tally
