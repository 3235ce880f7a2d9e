// Works out, frame by frame, what an archive's bytes should be.

#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <span>
#include <string>

#include "lib/store/read/archive.h"
#include "lib/store/recover/frames.h"
#include "lib/support/base/progress.h"

namespace tally {

// A range of the file, and what it should be.
struct Restored {
  uint64_t offset = 0;
  std::string bytes;  // As near to right as they can be brought.
  // The first byte that differed, or the first record that is still bad.
  std::optional<uint64_t> damage;
  bool whole = true;  // Whether `bytes` are right.
  bool improved =
      false;  // If not, whether a second copy supplied some of them.
  // A segment that the commit does not name, or a gap between frames.
  bool unused = false;

  // Damaged, naming the archive; or OK.
  absl::Status Describe(const Source& archive) const;

  // Puts `right` at `at` in the bytes, and notes the first difference.
  void Correct(uint64_t at, std::string_view right);
};

using RestoredVisitor = std::function<absl::Status(const Restored&)>;
using FrameRestorer =
    std::function<absl::StatusOr<Restored>(const FoundFrame&)>;

// A damaged header is made anew from the last commit.
absl::StatusOr<Restored> RestoreHeader(const Source& source,
                                       const FoundCommit& last);

// Mends `bytes`, which are those of `frame`, from its own parity.
Restored RestoreFrame(const FoundFrame& frame, std::string bytes);

// The offsets of frames that are known to be sound, and so are passed over.
using SoundFrames = std::set<uint64_t>;

// Gives `take` each of `frames`, which are not none, and each gap before one.
absl::Status RestoreFrames(const Source& source,
                           std::span<const FoundFrame> frames,
                           const FrameRestorer& restore, Progress progress,
                           const RestoredVisitor& take,
                           const SoundFrames& sound = {});

// Checks every byte up to the end of the archive's commit, and gives the
// header, each frame and each gap between frames, in order.
absl::Status RestoreFrames(const Archive& archive, Progress progress,
                           const RestoredVisitor& take,
                           const SoundFrames& sound = {});

}  // namespace tally
