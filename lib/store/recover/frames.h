// An archive as a sequence of frames, seen without trusting any commit.

#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "format/frame.h"
#include "lib/store/read/find_commit.h"
#include "lib/support/io/file.h"

namespace tally {

struct FoundFrame {
  format::FrameKind kind = format::FrameKind::kSegment;
  format::FramePlace place;
};

// Unimplemented if the commit has features that this version could not carry
// over to a new file.
absl::Status CheckWritable(const Source& source, const format::Commit& commit);

struct CommitSearch {
  // Fails if the file is damaged, cut short or no archive.
  absl::StatusOr<FoundCommit> latest;
};

// Fails only if it could not look, or if the commit is not writable.
absl::StatusOr<CommitSearch> SearchForCommit(
    const std::shared_ptr<const Source>& source);

// Its own, its segments' and its catalogs'.
std::vector<FoundFrame> FramesNamedBy(const FoundCommit& found);

// With its labels and parity, and zeros for bad sectors.
absl::StatusOr<std::string> ReadFrame(const Source& source,
                                      const format::FramePlace& frame);

// The frames between the header and `end`, in order. Each is found by either of
// its labels, or is one of `known`; there are gaps where none is. A frame that
// `end` cuts short after its body is given as one with no parity.
absl::StatusOr<std::vector<FoundFrame>> FindFrames(
    const Source& source, uint64_t end, std::span<const FoundFrame> known = {});

}  // namespace tally
