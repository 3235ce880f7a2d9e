// Finds an archive's commits, from its header or the end of the file.

#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "format/commit.h"
#include "format/frame.h"
#include "format/note.h"
#include "lib/support/base/content.h"
#include "lib/support/io/file.h"

namespace tally {

struct FoundCommit {
  format::Commit commit;
  format::FramePlace frame;
};

// Tells a foreign, a newer, a truncated and a damaged file apart. Survives the
// loss of the header, and of either label of the commit.
absl::StatusOr<FoundCommit> FindLatestCommit(
    const std::shared_ptr<const Source>& source, const Reporter& mended);

// The commit before `later`, which is not the first.
absl::StatusOr<FoundCommit> FindPreviousCommit(
    const std::shared_ptr<const Source>& source, const format::Commit& later,
    const Reporter& mended);

// Its note, if it has one. Most that have none need no read.
absl::StatusOr<std::optional<format::Note>> ReadNote(
    const std::shared_ptr<const Source>& source, const format::Commit& commit,
    const Reporter& mended);

// The commit in a frame that lies within `source`.
absl::StatusOr<FoundCommit> ReadCommit(
    const std::shared_ptr<const Source>& source,
    const format::FramePlace& frame, const Reporter& mended);

}  // namespace tally
