#include "fuzz/clear_form.h"

#include <algorithm>
#include <optional>
#include <span>

#include "format/envelope.h"
#include "format/key_table.h"
#include "fuzz/harness.h"
#include "lib/store/recover/frames.h"
#include "tests/common/sealed.h"

namespace tally::fuzz {
namespace {

using format::kHeaderBytes;

// The fields before the slots, and two slots.
constexpr size_t kClearTableBytes = 36 + 2 * 100;

const crypt::SecretKey kFuzzMasterKey;

// Where the text of a block lies in a stored body.
std::span<char> TextOfBlock(std::span<char> body, uint64_t index,
                            uint64_t plain_bytes) {
  const format::RecordPlace place = format::BlockPlace(index, plain_bytes);
  return body.subspan(place.offset + sizeof(uint32_t),
                      place.payload_bytes() - format::kTagBytes);
}

// Leaves the envelope as it is, right or wrong.
void EncryptBody(const crypt::ArchiveKey& key, format::FrameKind kind,
                 std::span<char> body) {
  const std::optional<uint64_t> size = format::PlainBodyBytes(body.size());
  if (!size) return;
  std::string plain;
  for (uint64_t i = 0; i < format::BlockCount(*size); ++i) {
    const std::span<char> text = TextOfBlock(body, i, *size);
    plain.append(text.begin(), text.end());
  }
  constexpr size_t kEnvelopeEnd = format::kEnvelopePlace.size;
  format::FrameSeal seal = {kind};
  std::copy_n(&body[kEnvelopeEnd - sizeof(uint64_t) - seal.id.size()],
              seal.id.size(), seal.id.begin());
  key.SealBody(seal, ResealedBody(plain))
      .copy(&body[kEnvelopeEnd], body.size() - kEnvelopeEnd, kEnvelopeEnd);
}

}  // namespace

std::string ClearFormOf(const Archive& archive) {
  std::string bytes(archive.end(), '\0');
  RequireOk(archive.source()->Read(0, bytes));
  const auto frames = FindFrames(*archive.source(), archive.end());
  for (const auto& [kind, place] : frames.value()) {
    const auto records =
        archive.OpenFrame(archive.frames().WithSeal(kind, place).value());
    std::string plain(records->body_bytes(), '\0');
    RequireOk(records->ReadBody(plain));
    for (uint64_t i = 0; i < format::BlockCount(plain.size()); ++i) {
      const std::span<char> text = TextOfBlock(
          std::span(bytes).subspan(place.body_offset()), i, plain.size());
      plain.copy(text.data(), text.size(), i * format::kBlockBytes);
    }
  }
  const format::KeyTable table = {
      .slots = {crypt::Unlocker()
                    .MakeSlot(test::FixedKey(), kFuzzMasterKey, {})
                    .value(),
                {.kind = format::SlotKind::kPassphrase, .cost = {1, 8}}}};
  return bytes.replace(kHeaderBytes,
                       format::kEncryptedStartBytes - kHeaderBytes,
                       format::EncodeKeyTable(table), 0, kClearTableBytes);
}

std::string EncryptedFrom(std::string_view clear_form) {
  std::string bytes(clear_form);
  bytes.resize(std::max(bytes.size(), kHeaderBytes + kClearTableBytes));
  std::string copy = bytes.substr(kHeaderBytes, kClearTableBytes);
  copy.resize(format::kKeyTableBytes);
  const auto table = format::DecodeKeyTable(copy, kHeaderBytes);
  const crypt::ArchiveKey key(kFuzzMasterKey,
                              table.value_or(format::KeyTable()));
  if (table.ok()) copy = format::EncodeKeyTable(key.table());

  bytes.replace(kHeaderBytes, kClearTableBytes,
                format::kEncryptedStartBytes - kHeaderBytes, '\0');
  for (const uint64_t offset : format::kKeyTableOffsets) {
    bytes.replace(offset, copy.size(), copy);
  }
  return ResealedArchive(bytes,
                         [&](format::FrameKind kind, std::span<char> body) {
                           EncryptBody(key, kind, body);
                         });
}

}  // namespace tally::fuzz
