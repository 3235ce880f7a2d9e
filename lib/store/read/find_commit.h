// Reads an archive's commits and their notes.

#pragma once

#include <memory>
#include <optional>

#include "format/commit.h"
#include "format/frame.h"
#include "format/header.h"
#include "format/note.h"
#include "lib/store/read/frame_source.h"
#include "lib/support/base/content.h"
#include "lib/support/crypt/unlocker.h"
#include "lib/support/io/file.h"

namespace tally {

struct FoundCommit {
  format::Commit commit;
  format::FramePlace frame;
};

// Fails as ReadLatestFrame does. If the archive is encrypted, it sets the key
// of `frames` by `keys`, which may be null.
absl::StatusOr<FoundCommit> FindLatestCommit(FrameSource& frames,
                                             crypt::Unlocker* keys = nullptr);

// What can be known of the latest commit without a key.
struct LocatedCommit {
  format::FramePlace frame;
  format::Requirements requirements;  // What the header should state.
};
absl::StatusOr<LocatedCommit> LocateLatestCommit(
    const std::shared_ptr<const Source>& source, const Reporter& mended);

// Reads only the start of an archive whose header is intact.
absl::StatusOr<bool> IsEncrypted(const std::shared_ptr<const Source>& source);

// The commit before `later`, which is not the first.
absl::StatusOr<FoundCommit> FindPreviousCommit(const FrameSource& frames,
                                               const format::Commit& later);

// Its note, if it has one. Most that have none need no read.
absl::StatusOr<std::optional<format::Note>> ReadNote(
    const FrameSource& frames, const format::Commit& commit);

// The commit in a frame, which has its seal if `frames` has a key.
absl::StatusOr<FoundCommit> ReadCommit(const FrameSource& frames,
                                       const format::FramePlace& frame);

}  // namespace tally
