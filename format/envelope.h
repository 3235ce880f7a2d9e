// The stored body of a frame in an encrypted archive:
//
//   envelope | block | block | ...
//
// Each is an ordinary record, so checksums and parity need no key. A block's
// payload is the ciphertext of kBlockBytes of the plain body, and a tag.

#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "format/frame.h"
#include "format/header.h"
#include "format/record.h"
#include "format/status.h"

namespace tally::format {

inline constexpr uint64_t kBlockBytes = 4096;
inline constexpr size_t kTagBytes = 16;

// Three varints of one byte, and the frame's id.
inline constexpr RecordPlace kEnvelopePlace = {
    0, RecordBytes(3 + sizeof(FrameId))};

// What sealing adds to each block.
inline constexpr uint64_t kBlockOverhead = RecordBytes(kTagBytes);

constexpr uint64_t BlockCount(uint64_t plain_bytes) {
  return (plain_bytes + kBlockBytes - 1) / kBlockBytes;
}
constexpr uint64_t SealedBodyBytes(uint64_t plain_bytes) {
  return kEnvelopePlace.size + plain_bytes +
         BlockCount(plain_bytes) * kBlockOverhead;
}
// Its inverse. Nothing if no plain body would have that size.
std::optional<uint64_t> PlainBodyBytes(uint64_t sealed_bytes);

// Where a block's record lies in the stored body.
RecordPlace BlockPlace(uint64_t index, uint64_t plain_bytes);

// The payload.
std::string EncodeEnvelope(const FrameId& id);
// `offset` is where its frame begins. Fails with Newer or Malformed.
absl::StatusOr<FrameId> DecodeEnvelope(std::string_view payload,
                                       uint64_t offset);

// Whether the first payload of a commit's frame is an envelope. Both that and a
// commit begin with their requirements.
bool IsEnvelope(std::string_view payload);

}  // namespace tally::format
