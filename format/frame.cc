#include "format/frame.h"

#include "format/bytes.h"
#include "format/limits.h"
#include "format/parity.h"
#include "format/record.h"

namespace tally::format {
namespace {

constexpr size_t kLabelCoveredBytes = kLabelBytes - sizeof(uint64_t);

std::string EncodeLabel(const Label& label) {
  std::string out(kLabelMagic);
  PutFixed(label.kind, out);
  PutFixed<uint8_t>(label.closing, out);
  PutFixed(label.shape.shard_shift, out);
  PutFixed(label.shape.stripe_parity, out);
  PutFixed(label.shape.stripes, out);
  PutFixed(label.shape.body_bytes, out);
  PutFixed(label.body_checksum, out);
  PutFixed(Checksum(out), out);
  return out;
}

}  // namespace

bool FrameShape::valid() const {
  if (body_bytes < RecordBytes(0) || body_bytes > kMaxBodyBytes) return false;
  if (stripes == 0) return shard_shift == 0 && stripe_parity == 0;
  return shard_shift >= kMinShardShift && shard_shift <= kMaxShardShift &&
         stripe_parity > 0 && stripes <= data_shards() &&
         data_shards() + parity_shards() <=
             uint64_t{stripes} * kMaxStripeShards;
}

uint64_t FrameShape::data_shards() const {
  return stripes == 0 ? 0 : (body_bytes + shard_bytes() - 1) >> shard_shift;
}

uint64_t FrameShape::parity_bytes() const {
  return parity_shards() * shard_bytes() +
         (data_shards() + parity_shards()) * kShardChecksumBytes;
}

std::optional<Label> DecodeLabel(std::string_view bytes) {
  ByteReader in(bytes);
  if (in.Bytes(kLabelMagic.size()) != kLabelMagic) return std::nullopt;
  Label label;
  label.kind = in.Fixed<FrameKind>();
  const auto side = in.Fixed<uint8_t>();
  label.closing = side == 1;
  label.shape.shard_shift = in.Fixed<uint8_t>();
  label.shape.stripe_parity = in.Fixed<uint8_t>();
  label.shape.stripes = in.Fixed<uint32_t>();
  label.shape.body_bytes = in.Fixed<uint64_t>();
  label.body_checksum = in.Fixed<uint64_t>();
  const auto checksum = in.Fixed<uint64_t>();
  if (!in.ok() || checksum != Checksum(bytes.substr(0, kLabelCoveredBytes)) ||
      side > 1 || !label.shape.valid()) {
    return std::nullopt;
  }
  return label;
}

Wrapping WrapBody(FrameKind kind, const FrameShape& shape,
                  std::string_view body) {
  const uint64_t checksum = Checksum(body);
  return {EncodeLabel({kind, false, shape, checksum}),
          MakeParity(shape, body) + EncodeLabel({kind, true, shape, checksum})};
}

}  // namespace tally::format
