// All that it takes to read the frames of one archive.

#pragma once

#include <memory>

#include "format/frame.h"
#include "format/status.h"
#include "lib/include/tally/source.h"
#include "lib/support/base/content.h"
#include "lib/support/crypt/archive_key.h"
#include "lib/support/io/records.h"

namespace tally {

struct FrameSource {
  std::shared_ptr<const Source> source;
  Reporter mended;                 // Hears of damage that parity mended.
  crypt::ArchiveKey::Pointer key;  // Null unless the archive is encrypted.

  // The plain records of a frame. Reads nothing. With a key, every read fails
  // unless the frame was sealed as `frame.seal` says.
  std::shared_ptr<const Records> Open(const format::FramePlace& frame) const;

  // For a frame that was found by its labels: `frame` with the seal that its
  // envelope claims. Without a key, `frame` as it is.
  absl::StatusOr<format::FramePlace> WithSeal(format::FrameKind kind,
                                              format::FramePlace frame) const;
};

// As Records::Blame, for a failure to decode a commit or an envelope. One that
// says "newer" has its offset already.
absl::Status BlameStart(const Source& source, const Records& records,
                        const absl::Status& failure);

}  // namespace tally
