// Works out, frame by frame, what an archive's bytes should be.

#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <span>
#include <string>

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
  // If not, whether a second copy supplied some of them.
  bool improved = false;
  // A segment that the commit does not name, or a gap between frames.
  bool unused = false;
  std::optional<FoundFrame> frame;  // If the range is one.
  // Why it is not whole, if parity is not the reason.
  const char* finding = nullptr;
  const char* cause = nullptr;  // The same for programs, as in cause.h.

  // Damaged, naming the archive; or OK.
  absl::Status Describe(const Source& archive) const;

  // Puts `right` at `at` in the bytes, and notes the first difference.
  void Correct(uint64_t at, std::string_view right);
};

using RestoredVisitor = std::function<absl::Status(const Restored&)>;
using FrameRestorer =
    std::function<absl::StatusOr<Restored>(const FoundFrame&)>;

// A damaged header is made anew from the last commit, which ends `frames`.
absl::StatusOr<Restored> RestoreHeader(const Source& source,
                                       const LastCommit& last,
                                       std::span<const FoundFrame> frames);

// Mends `bytes`, which are those of `frame`, from its own parity.
Restored RestoreFrame(const FoundFrame& frame, std::string bytes);

// The offsets of frames that are known to be sound, and so are passed over.
using SoundFrames = std::set<uint64_t>;

// Gives `take` each of `frames`, which are not none, and each gap from `begin`
// on.
absl::Status RestoreFrames(const Source& source, uint64_t begin,
                           std::span<const FoundFrame> frames,
                           const FrameRestorer& restore, Progress progress,
                           const RestoredVisitor& take,
                           const SoundFrames& sound = {});

// Checks every byte up to the end of `last`, and gives the header, any key
// table, each frame and each gap between frames, in order.
absl::Status RestoreArchive(const Source& source, const LastCommit& last,
                            Progress progress, const RestoredVisitor& take,
                            const SoundFrames& sound = {});

}  // namespace tally
