// An archive as a sequence of frames, seen without trusting any commit.

#pragma once

#include <cstdint>
#include <memory>
#include <optional>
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

// Unimplemented if the commit at `offset` has features that this version could
// not carry over to a new file.
absl::Status CheckWritable(const Source& source,
                           const format::Requirements& requirements,
                           uint64_t offset);

// Its own, its segments' and its catalogs', and its note's if it names that.
std::vector<FoundFrame> FramesNamedBy(const FoundCommit& found);

// What is known of the commit that an archive ends with.
struct LastCommit {
  static LastCommit Of(const FoundCommit& found) {
    return {found.frame, found.commit.requirements, found.commit};
  }
  // Needs no key. Fails as FindLatestCommit does.
  static absl::StatusOr<LastCommit> Find(const FrameSource& frames);

  std::vector<FoundFrame> NamedFrames() const;

  format::FramePlace frame;
  format::Requirements requirements;
  // Nothing if it is sealed and there is no key.
  std::optional<format::Commit> commit;
};

struct CommitSearch {
  // Fails if the file is damaged, cut short or no archive.
  absl::StatusOr<LastCommit> latest;
};

// Fails only if it could not look, or if the commit is not writable.
absl::StatusOr<CommitSearch> SearchForCommit(const FrameSource& frames);

// By the header or, if that is lost, as StartsAsEncrypted does.
absl::StatusOr<bool> LooksEncrypted(const Source& source);

// With its labels and parity, and zeros for bad sectors.
absl::StatusOr<std::string> ReadFrame(const Source& source,
                                      const format::FramePlace& frame);

// The frames before `end`, in order. Each is found by either of
// its labels, or is one of `known`; there are gaps where none is. A frame that
// `end` cuts short after its body is given as one with no parity.
absl::StatusOr<std::vector<FoundFrame>> FindFrames(
    const Source& source, uint64_t end, std::span<const FoundFrame> known = {});

}  // namespace tally
