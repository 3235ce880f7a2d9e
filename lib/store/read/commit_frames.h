// Finds the frames of commits and notes by the header and the labels alone.

#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include "format/frame.h"
#include "format/header.h"
#include "format/status.h"
#include "lib/include/tally/source.h"
#include "lib/support/base/content.h"

namespace tally {

// Enough for a commit of some hundreds of segments, with its parity.
inline constexpr uint64_t kLikelyCommitFrameBytes = 16 << 10;

// The frame of this kind that ends at `end`, from whichever label is intact.
absl::StatusOr<std::optional<format::FramePlace>> FindFrameEndingAt(
    const Source& source, format::FrameKind kind, uint64_t end,
    const Reporter& mended);

struct CommitFrame {
  format::FramePlace place;
  // The archive, with the frame's last bytes in memory. Refers to the source
  // that it was found in.
  std::shared_ptr<const Source> source;
};

// Fails with `if_none` unless a commit ends there.
absl::StatusOr<CommitFrame> FindCommitFrame(const Source& source, uint64_t end,
                                            const absl::Status& if_none,
                                            const Reporter& mended);

// Gets the latest commit's frame, and the header if that is intact.
using LatestFrameReader = std::function<absl::Status(
    const CommitFrame& frame, const std::optional<format::Header>& header)>;

// Tells a foreign, a newer, a truncated and a damaged file apart, also by how
// `read` fails. Survives the loss of the header, and of either label.
absl::Status ReadLatestFrame(const Source& source, const Reporter& mended,
                             const LatestFrameReader& read);

}  // namespace tally
