// An archive as a sequence of frames, seen without trusting any commit.

#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "format/frame.h"
#include "lib/store/read/archive.h"
#include "lib/support/base/progress.h"
#include "lib/support/io/file.h"

namespace tally {

struct FoundFrame {
  format::FrameKind kind = format::FrameKind::kSegment;
  format::FramePlace place;
};

// Its own, its segments' and its catalogs'.
std::vector<FoundFrame> FramesNamedBy(const FoundCommit& found);

// The frames between the header and `end`, in order. Each is found by either of
// its labels, or is one of `known`; there are gaps where none is. A frame that
// `end` cuts short after its body is given as one with no parity.
absl::StatusOr<std::vector<FoundFrame>> FindFrames(
    const Source& source, uint64_t end, std::span<const FoundFrame> known = {});

// A stretch of the file, and what it should be.
struct Restored {
  uint64_t offset = 0;
  std::string bytes;  // As near to right as parity brings them.
  // The first byte that differed, or the first record that is still bad.
  std::optional<uint64_t> damage;
  bool whole = true;  // Whether `bytes` are right.
  // A segment that the commit does not name, or a gap between frames.
  bool unused = false;

  // Damaged, naming the archive; or OK.
  absl::Status Describe(const Archive& archive) const;
};

// Checks every byte up to the end of the archive's commit, and gives the
// header, each frame and each gap between frames, in order.
absl::Status RestoreFrames(
    const Archive& archive, Progress progress,
    const std::function<absl::Status(const Restored&)>& take);

}  // namespace tally
