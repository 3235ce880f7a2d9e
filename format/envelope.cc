#include "format/envelope.h"

#include <algorithm>

#include "format/bytes.h"

namespace tally::format {
namespace {

constexpr Requirements kEnvelopeRequirements = {.read_features =
                                                    kEncryptedFeature};

}  // namespace

std::optional<uint64_t> PlainBodyBytes(uint64_t sealed_bytes) {
  if (sealed_bytes < SealedBodyBytes(RecordBytes(0))) return std::nullopt;
  constexpr uint64_t kStride = kBlockBytes + kBlockOverhead;
  const uint64_t in_blocks = sealed_bytes - kEnvelopePlace.size;
  const uint64_t plain =
      in_blocks - (in_blocks + kStride - 1) / kStride * kBlockOverhead;
  if (SealedBodyBytes(plain) != sealed_bytes) return std::nullopt;
  return plain;
}

RecordPlace BlockPlace(uint64_t index, uint64_t plain_bytes) {
  const uint64_t before = index * kBlockBytes;
  return RecordPlace::Of(
      SealedBodyBytes(before),
      std::min(kBlockBytes, plain_bytes - before) + kTagBytes);
}

std::string EncodeEnvelope(const FrameId& id) {
  std::string out;
  PutRequirements(kEnvelopeRequirements, out);
  PutFixed(id, out);
  return out;
}

absl::StatusOr<FrameId> DecodeEnvelope(std::string_view payload,
                                       uint64_t offset) {
  ByteReader in(payload);
  const Requirements requirements = ReadRequirements(in);
  if (in.ok()) RETURN_IF_ERROR(requirements.CheckReadable(offset));
  const auto id = in.Fixed<FrameId>();
  if (payload != EncodeEnvelope(id)) return Malformed("bad envelope");
  return id;
}

bool IsEnvelope(std::string_view payload) {
  ByteReader in(payload);
  return ReadRequirements(in).encrypted();
}

}  // namespace tally::format
