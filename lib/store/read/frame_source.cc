#include "lib/store/read/frame_source.h"

#include <string>

#include "format/envelope.h"
#include "lib/support/crypt/sealed_records.h"
#include "lib/support/io/frame_reader.h"

namespace tally {

std::shared_ptr<const Records> FrameSource::Open(
    const format::FramePlace& frame) const {
  if (!key) return std::make_shared<FrameReader>(source, frame, mended);
  return std::make_shared<crypt::SealedRecords>(source, frame, *key, mended);
}

absl::StatusOr<format::FramePlace> FrameSource::WithSeal(
    format::FrameKind kind, format::FramePlace frame) const {
  if (!key) return frame;
  const FrameReader stored(source, frame, mended);
  ASSIGN_OR_RETURN(const std::string payload,
                   stored.ReadFirst(format::kEnvelopePlace.size));
  const auto id = format::DecodeEnvelope(payload, frame.offset);
  if (!id.ok()) return BlameStart(*source, stored, id.status());
  frame.seal = {kind, *id};
  return frame;
}

absl::Status BlameStart(const Source& source, const Records& records,
                        const absl::Status& failure) {
  return absl::IsUnimplemented(failure) ? About(source.name(), failure)
                                        : records.Blame(0, failure);
}

}  // namespace tally
