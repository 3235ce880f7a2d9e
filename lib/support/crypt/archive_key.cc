#include "lib/support/crypt/archive_key.h"

#include <array>
#include <utility>

#include "format/bytes.h"
#include "format/envelope.h"
#include "format/record.h"

namespace tally::crypt {

ArchiveKey::ArchiveKey(const SecretKey& master, format::KeyTable table)
    : master_(master), table_(std::move(table)) {
  table_.mac =
      KeyedHash(master_, "tally table", {format::AuthenticatedPart(table_)})
          .bytes;
}

ArchiveKey::Pointer ArchiveKey::ForNewArchive(
    const SecretKey& master, std::vector<format::KeySlot> slots) {
  format::KeyTable table = {.slots = std::move(slots)};
  FillRandom(table.archive_id);
  return std::make_shared<ArchiveKey>(master, std::move(table));
}

SecretKey ArchiveKey::FrameKey(const format::FrameSeal& seal,
                               uint64_t plain_bytes) const {
  std::string rest;
  format::PutFixed(seal.kind, rest);
  format::PutFixed(plain_bytes, rest);
  return KeyedHash(master_, "tally frame",
                   {View(table_.archive_id), View(seal.id), rest});
}

SealedBody ArchiveKey::SealBody(format::FrameKind kind,
                                std::string_view plain) const {
  format::FrameSeal seal = {kind};
  FillRandom(seal.id);
  return {seal, SealBody(seal, plain)};
}

std::string ArchiveKey::SealBody(const format::FrameSeal& seal,
                                 std::string_view plain) const {
  const SecretKey key = FrameKey(seal, plain.size());
  std::string body;
  body.reserve(format::SealedBodyBytes(plain.size()));
  format::AppendRecord(format::EncodeEnvelope(seal.id), body);
  std::array<char, format::kBlockBytes + format::kTagBytes> sealed;
  for (uint64_t i = 0; i < format::BlockCount(plain.size()); ++i) {
    const std::string_view block =
        plain.substr(i * format::kBlockBytes, format::kBlockBytes);
    Seal(key, CounterNonce(i), block, sealed.data());
    format::AppendRecord({sealed.data(), block.size() + format::kTagBytes},
                         body);
  }
  return body;
}

}  // namespace tally::crypt
